"""A real installation for a test: the `sunrank` command in processes of its own."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import requests

from tests.clock.sitecustomize import OFFSET_VARIABLE

SUNRANK = str(Path(sys.executable).with_name("sunrank"))
CHECKOUT = Path(__file__).resolve().parents[1]
TIMEOUT_SECONDS = 300


def environment(data_dir, **variables):
    """The test's own environment and clock, less whatever would point at somebody's real data."""
    own = ("SUNRANK_", "DATABASE_URL", "REDIS_URL", "DJANGO_")
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(own)}
    nowhere = "http://127.0.0.1:1"
    services = {f"SUNRANK_{name}_URL": nowhere for name in ("PVGIS", "NSRDB", "OPENEI")}
    if OFFSET_VARIABLE in inherited:  # The benchmarks keep the real clock.
        paths = (str(CHECKOUT / "tests" / "clock"), inherited.get("PYTHONPATH"))
        inherited["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    return inherited | services | {"SUNRANK_DATA_DIR": str(data_dir)} | variables


def wait_until(condition, what):
    started = time.monotonic()
    while not (found := condition()):
        waited = time.monotonic() - started
        assert waited < TIMEOUT_SECONDS, f"Gave up waiting for {what}."
        time.sleep(min(0.05 + waited / 10, 0.5))  # Asking takes time from what is waited for.
    return found


def sunrank(*arguments, env, program=SUNRANK, **options):
    """Run a command to its end."""
    options = {"text": True, "timeout": TIMEOUT_SECONDS} | options
    return subprocess.run(
        [program, *arguments], env=env, capture_output=True, check=False, **options
    )


def run_python(code, env):
    """Run some Python inside an installation and return what it prints."""
    done = sunrank("shell", "--verbosity", "0", "--command", code, env=env, cwd=CHECKOUT)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def children(pid):
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):  # It has ended meanwhile.
            if int(stat.read_text().rpartition(")")[2].split()[1]) == pid:
                found.append(int(stat.parent.name))
    return found


class Process:
    """One command, by default of `sunrank`, running until the `with` block ends."""

    def __init__(self, arguments, env, log, program=SUNRANK):
        self.env, self.log = env, log
        with log.open("w") as output:
            self.process = subprocess.Popen(
                [program, *arguments],
                env=env,
                cwd=log.parent,
                stdout=output,
                stderr=output,
                stdin=subprocess.DEVNULL,
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait(60)

    def kill(self):
        """End it and all that it started, as a power cut would."""
        family = [self.process.pid]
        for pid in family:  # The loop also reaches those that it appends.
            family += children(pid)
        for pid in family:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        self.process.wait()

    def printed(self, pattern):
        """Wait for the pattern in the output and return its first group."""

        def look():
            assert self.process.poll() is None, self.log.read_text()
            return re.search(pattern, self.log.read_text())

        return wait_until(look, pattern)[1]


class Api(requests.Session):
    def __init__(self, address, token):
        super().__init__()
        self.base = f"{address}/api/v1/"
        self.headers["Authorization"] = f"Bearer {token}"
        self.trust_env = False

    def request(self, method, url, **kwargs):
        return super().request(method, self.base + url, timeout=TIMEOUT_SECONDS, **kwargs)

    def ended(self, path):
        """Wait for a run or a job to end, and return it."""

        def look():
            state = self.get(path).json()
            return state["status"] not in ("queued", "running") and state

        return wait_until(look, path)

    def screen(self, portfolio_id, **body):
        reply = self.post(f"portfolios/{portfolio_id}/runs/", json=body)
        assert reply.status_code == 202, reply.text
        return self.ended(f"runs/{reply.json()['id']}/")


class Demo(Process):
    def __init__(self, folder, program=SUNRANK, **variables):
        env = environment(folder / "data", **variables)
        super().__init__(["demo", "--port", "0"], env, folder / "demo.log", program)

    def __enter__(self):
        try:
            self.token = self.printed(r"API token: (\S+)\n")
        except AssertionError:
            self.__exit__()
            raise
        self.link = self.printed(r"Sign in: (\S+)")
        self.address = self.link.partition("/sign-in/")[0]
        self.api = Api(self.address, self.token)
        return self

    def python(self, code):
        return run_python(code, self.env)

    def copy_of_example(self, name="savannah"):
        """Return the id of a new, screened copy of an example, for a test to change."""
        portfolio_id = int(
            self.python(
                "from portfolio.data import examples, snapshot; "
                f"records = examples.example_records({name!r}); "
                "print(snapshot.store(records, admin=User.objects.get(username='demo')).pk)"
            )
        )
        assert self.api.screen(portfolio_id)["status"] == "finished"
        return portfolio_id
