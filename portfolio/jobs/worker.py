"""The worker process: Celery, plus a thread that sends heartbeats and recovers lost jobs."""

import logging
import os
import socket
import threading
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from celery.signals import worker_ready, worker_shutdown
from django.conf import settings
from django.db import connection
from django.utils import timezone

from portfolio.jobs import queue
from portfolio.jobs.broker import app
from portfolio.models.jobs import Worker, heartbeat_cutoff

logger = logging.getLogger(__name__)


def work(concurrency: int) -> None:
    """Execute jobs until told to stop."""
    name = f"{os.getpid()}@{socket.gethostname()}"
    heartbeat = Heartbeat(name)
    worker_ready.connect(heartbeat.start)
    worker_shutdown.connect(heartbeat.stop)
    os.environ["CELERY_SKIP_CHECKS"] = "1"  # Django's checks would double the start-up time.
    connection.close()
    # The SQLite queue is polled by a blocking loop, which only the solo pool keeps prompt.
    pool = ["--concurrency", str(concurrency)] if settings.REDIS_URL else ["--pool", "solo"]
    standalone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    app.worker_main(["--quiet", "worker", *pool, *standalone, "--hostname", name])


class Heartbeat:
    def __init__(self, name: str) -> None:
        self._name, self._started_at = name, timezone.now()
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._beat, daemon=True)

    def start(self, **_: Any) -> None:
        self._thread.start()

    def stop(self, **_: Any) -> None:
        self._stopped.set()
        if self._thread.is_alive():
            self._thread.join(5)

    def _beat(self) -> None:
        while not self._stopped.is_set():
            try:
                self._tick()
            except queue.CONNECTION_ERRORS:
                logger.warning("Lost jobs cannot be looked for until the database is back.")
            except Exception:
                # This thread must survive, or lost jobs would never be recovered.
                logger.exception("Looking for lost jobs failed, and will be tried again.")
            finally:
                connection.close()
            self._stopped.wait(settings.JOB_SILENCE_SECONDS / 4)
        self._deregister()

    def _deregister(self) -> None:
        with suppress(*queue.CONNECTION_ERRORS):  # The row then ages out.
            Worker.objects.filter(name=self._name).delete()

    def _tick(self) -> None:
        Worker.objects.update_or_create(name=self._name, defaults={"alive_at": timezone.now()})
        Worker.objects.filter(alive_at__lt=self._cutoff()).delete()
        if queue.recover(self._cutoff()) and (path := os.environ.get("SUNRANK_WORKER_ALIVE_FILE")):
            Path(path).touch()

    def _cutoff(self) -> datetime:
        """Return the heartbeat cutoff.

        The embedded worker is the only one, so any heartbeat from before its start is stale.
        """
        return (
            heartbeat_cutoff() if settings.REDIS_URL else max(heartbeat_cutoff(), self._started_at)
        )
