"""Starting, watching and stopping the web server and the worker."""

import ctypes
import logging
import os
import secrets
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from types import FrameType
from typing import Self

from django.conf import settings
from django.db import OperationalError, connection

from engine.checks import InputError
from portfolio.ops import schema
from portfolio.ops.logs import redact

logger = logging.getLogger(__name__)

PR_SET_PDEATHSIG = 1
STOP_SECONDS = 10
# Celery's warning to root concerns pickled messages, which are never accepted here.
EMBEDDED_WORKER = [
    *(sys.executable, "-W", "ignore:You're running the worker with superuser privileges"),
    *("-m", "portfolio", "worker"),
]


def prepare_data_dir() -> None:
    if not (settings.DATABASE_URL and settings.REDIS_URL):
        try:
            settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"The data folder {settings.DATA_DIR} cannot be made: {error.strerror}. "
                "Set SUNRANK_DATA_DIR to a folder that you can write to."
            ) from None


def reach_database() -> None:
    prepare_data_dir()
    try:
        connection.ensure_connection()
    except OperationalError as error:
        cause = redact(str(error)).splitlines()[0]
        raise InputError(f"The database cannot be reached ({cause}). Check DATABASE_URL.") from None


def prepare_database() -> None:
    reach_database()
    schema.migrate()


def await_database() -> None:
    """Wait until the web server has migrated the database. A worker never does that itself."""
    prepare_data_dir()
    last_cause = ""
    while True:
        try:
            schema.applied_migrations()
            if schema.is_migrated():
                return
            cause = "it is not migrated yet, which `sunrank serve` does"
        except OperationalError as error:
            connection.close()
            cause = str(error)
        if cause != last_cause:  # The embedded worker waits at every first start.
            level = logging.WARNING if settings.DATABASE_URL else logging.INFO
            logger.log(level, "Waiting for the database: %s", cause)
        last_cause = cause
        time.sleep(1)


def require_secret_key() -> None:
    if not os.environ.get("SUNRANK_SECRET_KEY"):
        raise InputError(
            "SUNRANK_SECRET_KEY is not set. Make one with "
            "`python -c 'import secrets; print(secrets.token_urlsafe(50))'` and keep it secret."
        )


def use_local_secret_key() -> None:
    """Give a demo its own random secret key, saved so that sessions survive a restart."""
    if os.environ.get("SUNRANK_SECRET_KEY"):
        return
    settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
    path = settings.DATA_DIR / "secret-key"
    if not path.exists():
        path.touch(mode=0o600)
        path.write_text(secrets.token_urlsafe(50))
    settings.SECRET_KEY = os.environ["SUNRANK_SECRET_KEY"] = path.read_text()


def listen(host: str, port: int) -> socket.socket:
    """Bind the port now, so that a conflict is reported before any other work."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        raise InputError(
            f"Port {port} on {host} cannot be used ({error}). Choose another with --port."
        ) from None


def server_command(listener: socket.socket, workers: int) -> list[str]:
    return [
        *(sys.executable, "-m", "gunicorn", "portfolio.wsgi", "--log-level", "warning"),
        *("--bind", f"fd://{listener.fileno()}", "--workers", str(workers), "--threads", "4"),
        *("--timeout", "120", "--graceful-timeout", "5", "--no-control-socket"),
    ]


def end_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)


class Supervisor:
    """Runs a server and, if asked, a worker, until it is told to stop or the server ends."""

    def __init__(self, listener: socket.socket, *, web_workers: int, with_worker: bool) -> None:
        self._stopping = False
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, self._stop)
        self._server = self._start(server_command(listener, web_workers), listener.fileno())
        self._worker = self._start(EMBEDDED_WORKER) if with_worker else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        children = [child for child in (self._server, self._worker) if child]
        for child in children:
            child.terminate()
        for child in children:
            try:
                child.wait(STOP_SECONDS)
            except subprocess.TimeoutExpired:
                child.kill()

    def watch(self, until: Callable[[], bool] = lambda: False) -> bool:
        """Keep the worker alive. Return True once `until` holds, or False when told to stop."""
        while not self._stopping:
            if until():
                return True
            if self._server.poll() is not None:
                raise InputError("The web server stopped. Its reason is printed above.")
            if self._worker and self._worker.poll() is not None:
                time.sleep(1)
                self._worker = self._start(EMBEDDED_WORKER)
            time.sleep(0.2)
        return False

    def _stop(self, number: int, frame: FrameType | None) -> None:
        self._stopping = True

    @staticmethod
    def _start(command: list[str], *descriptors: int) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            command, stdin=subprocess.DEVNULL, pass_fds=descriptors, preexec_fn=end_with_parent
        )
