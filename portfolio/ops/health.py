"""`/healthz`, for a load balancer or a monitor."""

from collections.abc import Callable

from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import AnonymousUser
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from portfolio.jobs import broker
from portfolio.jobs.queue import CONNECTION_ERRORS
from portfolio.models.jobs import live_workers


@login_not_required
@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    """Report health. Only a database failure gives 503, as pages work without broker or workers."""
    try:
        database, workers = "ok", live_workers()
    except CONNECTION_ERRORS:
        database, workers = "down", None
    try:
        queue = "ok"
        broker.queue_length()
    except broker.BrokerDownError:
        queue = "down"
    status = "down" if database == "down" else "ok" if queue == "ok" and workers else "degraded"
    return JsonResponse(
        {"status": status, "database": database, "broker": queue, "workers": workers},
        status=503 if status == "down" else 200,
    )


def anonymous_healthz(
    get_response: Callable[[HttpRequest], HttpResponseBase],
) -> Callable[[HttpRequest], HttpResponseBase]:
    """Middleware that treats `/healthz` as anonymous, so that no session needs the database."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if request.path_info == "/healthz":
            request.user = AnonymousUser()
        return get_response(request)

    return middleware
