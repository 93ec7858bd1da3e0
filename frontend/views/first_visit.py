"""What the first visit's steps post to, and the templates that it offers."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from frontend.views.base import (
    PortfolioRequest,
    portfolio_view,
    posted,
    show,
)
from portfolio.accounts import roles
from portfolio.analysis.first_steps import first_steps
from portfolio.exports.responses import attachment
from portfolio.imports.file_templates import TEMPLATES
from portfolio.models import Scenario


@portfolio_view(roles.write_role(Scenario))
def answer(request: PortfolioRequest, form_class: Any, supplies: str) -> HttpResponse:
    """Fill one gap. `supplies` names it in `FirstSteps`. What is there is never replaced."""
    portfolio = request.portfolio
    back = reverse("ranking", args=[portfolio.pk])
    if getattr(first_steps(portfolio), supplies):
        messages.info(request, "That step is already done. Change it under Assumptions.")
        return redirect(back)
    form = form_class(posted(request), portfolio=portfolio)
    if form.is_valid():
        form.save(portfolio)
        return redirect(f"{back}#first-ranking")
    return show(request, "form.html", under="ranking", form=form, title="First steps", back=back)


@portfolio_view()
def file_template(request: PortfolioRequest, name: str) -> HttpResponse:
    if name not in TEMPLATES:
        raise Http404
    return attachment(TEMPLATES[name], f"{name}-template", "csv")
