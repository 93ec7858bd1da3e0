"""The current actor for the audit log: a request's user, or the user who queued a job."""

from collections.abc import Callable
from contextvars import ContextVar

from django.http import HttpRequest, HttpResponseBase

from portfolio.common import log_context
from portfolio.models import Job
from portfolio.models.history import Channel

# Holds the request rather than its user, because token authentication happens in the view.
_request: ContextVar[HttpRequest | None] = ContextVar("request", default=None)


def current() -> tuple[str, Channel]:
    if job := log_context.current_job_id():
        names = Job.objects.filter(pk=job).values_list("requested_by__username", flat=True)
        return names.first() or "", Channel.JOB
    if (request := _request.get()) is None:
        return "", Channel.COMMAND
    channel = Channel.API if request.path_info.startswith("/api/") else Channel.PAGE
    return request.user.get_username(), channel


class ActorMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        token = _request.set(request)
        try:
            return self.get_response(request)
        finally:
            _request.reset(token)
