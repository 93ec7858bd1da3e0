"""What every page of a portfolio shares: finding it, checking the role, and the frame."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.models import User
from django.core.paginator import Page, Paginator
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, render
from django.utils.http import url_has_allowed_host_and_scheme

from frontend.common import navigation
from frontend.common.style import MAX_BARS
from portfolio.accounts import roles
from portfolio.exports.responses import RANKING_FORMATS
from portfolio.models import Membership, Portfolio, Role, Run
from portfolio.screening import ranking
from records.formats import LaterFormatError
from records.versions import StaleError

PAGE_ROWS = 50
MAX_SEARCH_LENGTH = 200
# The end of the address of a ranking's download, as a regular expression.
RANKING_EXTENSION = rf"\.(?P<extension>{'|'.join(RANKING_FORMATS)})$"
View = Callable[..., HttpResponse]


class PortfolioRequest(HttpRequest):
    user: User
    portfolio: Portfolio
    role: Role
    active_run: Run | None = None


def portfolio_view(needs: Role = Role.VIEWER) -> Callable[[View], View]:
    """Turn the URL's `portfolio_id` into `request.portfolio`. A non-member gets a 404."""

    def decorate(view: View) -> View:
        @wraps(view)
        def checked(request: PortfolioRequest, portfolio_id: int, **kwargs: Any) -> HttpResponse:
            members = Membership.objects.select_related("portfolio")
            member = get_object_or_404(members, portfolio__pk=portfolio_id, user=request.user)
            request.portfolio, request.role = member.portfolio, Role(member.role)
            roles.require(request.role, needs)
            try:
                return view(request, **kwargs)
            except StaleError:
                # Someone saved between the form's check and its write. This time the check sees it.
                for _, files in request.FILES.lists():
                    for file in files:
                        file.seek(0)
                return checked(request, portfolio_id, **kwargs)
            except LaterFormatError as error:
                return refusal(request, "This needs a later release", error, status=409)

        return checked

    return decorate


def refusal(request: HttpRequest, title: str, cause: object, *, status: int) -> HttpResponse:
    context = {"title": title, "cause": cause}
    return render(request, "common/refusal.html", context, status=status)


def show(request: PortfolioRequest, template: str, *, under: str, **context: Any) -> HttpResponse:
    """Render a page in the portfolio's frame. `under` is the URL name of its tab."""
    frame = navigation.menus(request.portfolio, under) | {
        "portfolio": request.portfolio,
        "currency": request.portfolio.currency,
        "max_bars": MAX_BARS,
        "may": {role.value: request.role in role.and_above() for role in Role},
    }
    return render(request, template, frame | context)


def confirm(
    request: PortfolioRequest, title: str, *, then: str, verb: str, back: str, **context: Any
) -> HttpResponse:
    """Ask before something is lost. `then` says what follows, and `verb` is on the button."""
    return show(
        request, "common/confirm.html", title=title, then=then, verb=verb, back=back, **context
    )


def page_of(request: HttpRequest, rows: Any, size: int = PAGE_ROWS) -> Page:
    return Paginator(rows, size).get_page(request.GET.get("page"))


def id_parameter(request: HttpRequest, name: str) -> int | None:
    """Return an id from the query string. A malformed id raises a 404."""
    text = request.GET.get(name)
    if not text:
        return None
    if not (text.isascii() and text.isdigit() and len(text) < 19):
        raise Http404
    return int(text)


def search_text(request: HttpRequest) -> str:
    return request.GET.get("search", "").replace("\0", "").strip()[:MAX_SEARCH_LENGTH]


def requested_run(request: PortfolioRequest, name: str = "run") -> Run | None:
    """Return the finished run that the query names, or else the latest."""
    run_id = id_parameter(request, name)
    run = ranking.finished_run(request.portfolio, run_id=run_id)
    if run is None and run_id is not None:
        raise Http404
    return run


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def next_url(request: HttpRequest, default: str) -> str:
    """Return the `next` parameter if it is a path on this site, and otherwise the default."""
    wanted = request.GET.get("next", "")
    ours = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, allowed_hosts=None)
    return wanted if ours else default
