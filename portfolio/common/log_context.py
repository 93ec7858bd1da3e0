"""The request, run or job that the running code belongs to, for log lines and the audit log."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_tags: ContextVar[str] = ContextVar("log_tags", default="")


@contextmanager
def bind(**ids: object) -> Iterator[None]:
    """Tag the log lines written inside the block, as in `bind(run=3, job=8)`."""
    token = _tags.set(" ".join(f"{k}={v}" for k, v in ids.items() if v is not None))
    try:
        yield
    finally:
        _tags.reset(token)


def current_job_id() -> int | None:
    """The job that this thread is executing, if any."""
    found = re.search(r"\bjob=(\d+)", _tags.get())
    return int(found[1]) if found else None


def current_tags() -> str:
    return _tags.get()
