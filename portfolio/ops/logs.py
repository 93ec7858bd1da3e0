"""Logging: request ids, context tags and redaction of secrets."""

import logging
import os
import re
import time
import uuid
from collections.abc import Callable

from django.http import HttpRequest, HttpResponseBase

from portfolio.common.log_context import bind, current_tags

logger = logging.getLogger(__name__)

REDACTED = "[hidden]"
REQUEST_ID_HEADER = "X-Request-ID"
REQUEST_ID = re.compile(r"[A-Za-z0-9-]{8,64}")
SECRET_VARIABLE = re.compile(r"SUNRANK_\w*(KEY|SECRET|PASSWORD)")
MIN_SECRET_LENGTH = 8  # Redacting anything shorter would also hit ordinary words.
# What comes before a secret is kept as group 1.
SECRETS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(/(?:sign-in|invitations?|invite|join|(?:password-)?reset)/)(?!\w+\.py\b)[^\s\"'?]+",
        r"(/)[0-9a-f]{48}\b",  # What `Credential.issue` makes, under whichever path.
        r"(://[^/\s:@]*:)[^\s/]+(?=@)",
        r"([?&](?:api_key|code|email|next|password|secret|state|token)=)[^\s&\"']+",
        r"(\bBearer )[\w.~+/=-]{8,}",
    )
]


def redact(text: str) -> str:
    for name, value in os.environ.items():
        if SECRET_VARIABLE.fullmatch(name) and len(value) >= MIN_SECRET_LENGTH:
            text = text.replace(value, REDACTED)
    for pattern in SECRETS:
        text = pattern.sub(rf"\1{REDACTED}", text)
    return text


def _holds_no_key(record: logging.LogRecord) -> bool:
    return "api_key=" not in record.getMessage()


# urllib3 logs each request's query string, which may hold an API key.
for _name in ("urllib3.connectionpool", "urllib3.connection"):
    logging.getLogger(_name).addFilter(_holds_no_key)


class Formatter(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        # Django logs a refused request after the middleware has returned.
        request_id = getattr(getattr(record, "request", None), "id", None)
        tags = current_tags() or (request_id and f"request={request_id}")
        line = super().formatMessage(record)
        return f"{line} [{tags}]" if tags else line

    def format(self, record: logging.LogRecord) -> str:
        return redact(super().format(record))


class RequestIdMiddleware:
    """Gives a request an id, or keeps a proxy's, and returns it in a header."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        given = request.headers.get(REQUEST_ID_HEADER, "")
        request_id = given if REQUEST_ID.fullmatch(given) else uuid.uuid4().hex[:16]
        request.id = request_id  # type: ignore[attr-defined]
        started = time.monotonic()
        with bind(request=request_id):
            response = self.get_response(request)
            seconds = time.monotonic() - started
            logger.info(
                "%s %r %s %.3f s", request.method, request.path, response.status_code, seconds
            )
        response[REQUEST_ID_HEADER] = request_id
        return response
