"""The Celery application, and broker calls with short timeouts."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from celery import Celery
from celery.signals import setup_logging
from django.conf import settings
from kombu import Connection
from kombu.exceptions import OperationalError

logger = logging.getLogger(__name__)

TASK_NAME = "sunrank.execute_next_job"
TIMEOUTS = {"socket_connect_timeout": 1, "socket_timeout": 1, "max_retries": 0}
BACKOFF_SECONDS = 3  # Back-off after a failure, so that 100 uploads wait once and not 100 times.

app = Celery("sunrank", include=["portfolio.jobs.queue"])  # That module defines the only task.
app.config_from_object("django.conf:settings", namespace="CELERY")
app.conf.update(
    worker_enable_remote_control=False,
    # We never use late acknowledgement, so this only silences a warning.
    worker_cancel_long_running_tasks_on_connection_loss=True,
)

_backoff_until = 0.0


@setup_logging.connect
def _keep_our_logging(**_: Any) -> None:
    """Stop Celery from replacing our log formatter, which redacts secrets."""


class BrokerDownError(Exception):
    """The broker refused the connection or timed out."""


@contextmanager
def _connected() -> Iterator[Connection]:
    global _backoff_until
    if time.monotonic() < _backoff_until:
        raise BrokerDownError
    # Open a new Redis connection each time: a pooled one would fail once after a restart.
    with (
        app.connection_for_write(transport_options=TIMEOUTS)
        if settings.REDIS_URL
        else app.connection_or_acquire()
    ) as connection:
        try:
            connection.ensure_connection(max_retries=0)
            yield connection
        except (
            OperationalError,
            *connection.connection_errors,
            *connection.channel_errors,
        ) as error:
            logger.warning("The queue cannot be reached: %s", error)
            connection.collect()  # A graceful close would wait for the broker again.
            _backoff_until = time.monotonic() + BACKOFF_SECONDS
            raise BrokerDownError from None


def wake_workers(times: int) -> None:
    """Send `times` messages. Each makes a worker take the oldest queued job."""
    with _connected() as connection:
        for _ in range(times):
            app.signature(TASK_NAME).apply_async(connection=connection)


def queue_length() -> int:
    with _connected() as connection:
        return connection.default_channel.queue_declare(app.conf.task_default_queue).message_count
