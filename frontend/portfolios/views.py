"""Choosing, creating, editing and deleting a portfolio."""

from django.contrib import messages
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from engine.checks import InputError
from frontend.common.records import confirm_and_delete
from frontend.common.views import PortfolioRequest, portfolio_view, posted, show
from frontend.portfolios.forms import ImportForm, NewPortfolioForm, PortfolioForm
from portfolio.accounts import roles
from portfolio.data.create import create_portfolio
from portfolio.imports import portfolio_files
from portfolio.models import Portfolio, Role


def home(request: HttpRequest) -> HttpResponse:
    portfolios = Portfolio.objects.open_to(request.user)
    portfolio = (
        portfolios.filter(pk=request.session.get("portfolio", 0)).first() or portfolios.first()
    )
    return redirect("ranking", portfolio.pk) if portfolio else redirect("portfolio-new")


def portfolio_list(request: HttpRequest) -> HttpResponse:
    portfolios = Portfolio.objects.open_to(request.user).annotate(buildings=Count("building_set"))
    return render(request, "portfolios/list.html", {"portfolios": portfolios.order_by("pk")})


def portfolio_new(request: HttpRequest) -> HttpResponse:
    form = NewPortfolioForm(posted(request))
    if form.is_valid():
        return redirect("ranking", create_portfolio(form.instance, admin=request.user).pk)
    context = {"form": form, "title": "New portfolio", "back": reverse("portfolios")}
    return render(request, "portfolios/form.html", context)


def portfolio_import(request: HttpRequest) -> HttpResponse:
    form = ImportForm(posted(request), request.FILES or None)
    if form.is_valid():
        try:
            portfolio = portfolio_files.import_file(form.cleaned_data["file"], admin=request.user)
        except InputError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, f'"{portfolio}" is imported.')
            return redirect("ranking", portfolio.pk)
    return render(request, "portfolios/import.html", {"form": form})


@portfolio_view()
def portfolio_export(request: PortfolioRequest) -> HttpResponse:
    return portfolio_files.export_response(request.portfolio)


@portfolio_view()
def portfolio_edit(request: PortfolioRequest) -> HttpResponse:
    portfolio = Portfolio.objects.get(
        pk=request.portfolio.pk
    )  # A rejected name must not appear in the page header.
    form = PortfolioForm(posted(request), instance=portfolio, portfolio=portfolio)
    if form.is_bound:
        roles.require(request.role, roles.write_role(Portfolio))
    if form.is_valid():
        form.save()
        messages.success(request, "The portfolio is saved.")
        return redirect("ranking", portfolio.pk)
    return show(
        request,
        "portfolios/form.html",
        under="portfolio-edit",
        form=form,
        title="Portfolio",
        read_only=request.role != Role.ADMIN,
        back=reverse("ranking", args=[portfolio.pk]),
        delete_url=reverse("portfolio-delete", args=[portfolio.pk]),
    )


@portfolio_view(Role.ADMIN)
def portfolio_delete(request: PortfolioRequest) -> HttpResponse:
    return confirm_and_delete(
        request, request.portfolio, "portfolio", under="portfolio-edit", then=reverse("portfolios")
    )
