"""The lists of past runs and of changes to a portfolio."""

from django.http import HttpResponse
from django.utils.text import capfirst

from frontend.common.views import PortfolioRequest, id_parameter, page_of, portfolio_view, show
from portfolio.audit import display, log


@portfolio_view()
def run_list(request: PortfolioRequest) -> HttpResponse:
    rows = request.portfolio.run_set.defer("inputs").select_related("requested_by")
    return show(request, "data/runs.html", under="runs", page=page_of(request, rows))


@portfolio_view()
def history(request: PortfolioRequest) -> HttpResponse:
    everything = request.portfolio.history.all()
    wanted = {
        "record_type": request.GET.get("type", "").replace("\0", ""),
        "username": request.GET.get("user", "").replace("\0", ""),
        "record_id": id_parameter(request, "record"),
    }
    filters = {name: value for name, value in wanted.items() if value}
    page = page_of(request, everything.filter(**filters))
    kinds = log.tracked_models().items()
    usernames = everything.exclude(username="").values_list("username", flat=True)
    return show(
        request,
        "data/history.html",
        under="history",
        page=page,
        entries=display.describe_changes(page, request.portfolio.currency),
        filters=filters,
        kinds=sorted((name, capfirst(model._meta.verbose_name_plural)) for name, model in kinds),
        usernames=usernames.order_by("username").distinct(),
    )
