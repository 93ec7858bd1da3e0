"""The rows that need the API, Celery, Redis and PostgreSQL. They are timed by the wall clock."""

import json
import re
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
import requests

from tests.benchmarks import city
from tests.benchmarks.no_server import DRAWS, SAM_SAMPLE, beside_sam, listed_yields_agree, times_sam
from tests.benchmarks.report import against, show, wall
from tests.installation import Api, Process, children, environment, run_python, wait_until
from tests.services import Postgres, Redis

KEY = "a key for this benchmark alone " * 3
REQUESTS, CLIENTS = 40, 20


def store(path, tariff):
    """Runs inside the installation."""
    from django.conf import settings
    from django.contrib.auth.models import User
    from django.test import Client

    from portfolio.data import snapshot
    from portfolio.models import ApiToken

    user = User.objects.create(username="ada")
    portfolio = snapshot.store(city.records(path, tariff), admin=user)
    browser = Client()
    browser.force_login(user)
    cookies = {settings.SESSION_COOKIE_NAME: browser.session.session_key}
    token = ApiToken.issue(user=user, name="benchmark")
    print(json.dumps([portfolio.pk, portfolio.default_scenario_id, token, cookies]))


class Installation:
    """The city on a server, at first without a worker."""

    def __init__(self, stack, tariff, buildings):
        self.stack, self.changes, self.workers = stack, count(1), []
        self.folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        self.env = environment(
            self.folder / "data",
            DATABASE_URL=stack.enter_context(Postgres()).new_database(),
            REDIS_URL=stack.enter_context(Redis()).url,
            SUNRANK_SECRET_KEY=KEY,
            SUNRANK_API_REQUESTS_PER_MINUTE="100000",
        )
        self.web = self._start("serve", "--port", "0")
        self.address = self.web.printed(r"Serving on (\S+)\n")
        path = city.write_list(buildings, self.folder)
        code = f"from tests.benchmarks.server import store; store({str(path)!r}, {tariff!r})"
        self.id, self.scenario, self.token, self.cookies = json.loads(run_python(code, self.env))
        self.api = Api(self.address, self.token)

    def _start(self, *arguments):
        log = self.folder / f"{arguments[0]}-{len(self.workers)}.log"
        return self.stack.enter_context(Process(arguments, self.env, log))

    def add_workers(self, number):
        for _ in range(number):
            self.workers.append(self._start("worker"))
        health = f"{self.address}/healthz"
        wait_until(lambda: self.get(health).json()["workers"] == len(self.workers), "workers")

    def get(self, url):
        with requests.Session() as browser:
            browser.trust_env = False
            return browser.get(url, cookies=self.cookies, allow_redirects=False)

    def change_all(self):
        """A new discount rate leaves no earlier result to be copied."""
        rate = {"discount_rate_fraction": city.DISCOUNT + next(self.changes) / 1e4}
        self.api.patch(f"scenarios/{self.scenario}/", json=rate).raise_for_status()

    def start_run(self):
        reply = self.api.post(f"portfolios/{self.id}/runs/")
        reply.raise_for_status()
        return f"runs/{reply.json()['id']}/"

    def is_running(self, run):
        status = self.api.get(run).json()["status"]
        assert status in ("queued", "running", "finished"), status
        return status != "finished"

    def timed_run(self):
        """Return the wall seconds from the request to the ranking, and the workers' CPU seconds."""
        start, cpu = time.monotonic(), self._workers_cpu()
        self.run = self.start_run()
        while self.is_running(self.run):
            time.sleep(0.1)
        return time.monotonic() - start, self._workers_cpu() - cpu

    def timed_fresh_run(self):
        self.change_all()
        return self.timed_run()

    def timed_job(self, route, body, watched):
        start, reply = time.monotonic(), self.api.post(route, json=body)
        reply.raise_for_status()
        while self.is_running(f"{watched}/{reply.json()['id']}/"):
            time.sleep(0.5)
        return (time.monotonic() - start,)

    def _family(self, processes):
        pids = [each.process.pid for each in processes]
        return [Path(f"/proc/{pid}") for parent in pids for pid in (parent, *children(parent))]

    def _workers_cpu(self):
        stats = ((each / "stat").read_text() for each in self._family(self.workers))
        return sum(sum(map(int, stat.rpartition(")")[2].split()[11:13])) for stat in stats) / 100

    def peak_mb(self):
        family = self._family([self.web, *self.workers])
        peaks = (re.search(r"VmHWM:\s*(\d+)", (each / "status").read_text()) for each in family)
        return max(int(peak[1]) for peak in peaks) / 1024

    def results(self, number):
        query = {"run": self.run.split("/")[1], "page_size": number}
        return self.api.get("results/", params=query).json()["results"]


@contextmanager
def installed(tariff, buildings):
    with ExitStack() as stack:
        yield Installation(stack, tariff, buildings)


def server(tariff, buildings):
    with installed(tariff, buildings) as site:
        site.add_workers(2)
        first, _ = site.timed_run()
        sam_each, (seconds, cpu) = beside_sam(tariff, site.timed_fresh_run)
        ranking = site.api.get(f"portfolios/{site.id}/ranking/").json()
        assert ranking["count"] == buildings
        kwh = {row["building"]: row["annual_kwh"] for row in site.results(1000)}
        show(
            f"Server, two workers, {tariff}, {buildings:,}",
            f"{wall(seconds)} ({first:.1f} s on new workers), {cpu:.1f} s of workers' CPU",
            times_sam(sam_each, buildings, seconds, 25),
            f"peak {site.peak_mb():.0f} MB",
            listed_yields_agree([kwh[each.name] for each in city.facilities(SAM_SAMPLE)]),
        )
        meter = site.api.get("meters/").json()["results"][0]
        change = {"annual_kwh": meter["annual_kwh"] * 2}
        site.api.patch(f"meters/{meter['id']}/", json=change).raise_for_status()
        seconds, cpu = site.timed_run()
        show("  again after one building changed", f"{wall(seconds)}, {cpu:.1f} s of workers' CPU")


def jobs(tariff, buildings):
    """A confidence study and the sizing of all buildings, whole. Each runs on one worker."""
    with installed(tariff, buildings) as site:
        site.add_workers(1)
        site.timed_run()
        study = {"run": int(site.run.split("/")[1]), "draws": DRAWS}
        for name, route, body, watched in (
            (f"{DRAWS:,} draws", "confidence-studies/", study, "confidence-studies"),
            ("Best sizes", f"portfolios/{site.id}/sizing/", {}, "jobs"),
        ):
            work = partial(site.timed_job, route, body, watched)
            sam_each, (seconds,) = beside_sam(tariff, work, rounds=1)
            share = f"{100 * seconds / buildings / sam_each:.0f} % of PySAM's pass"
            show(f"{name} as a job, {tariff}, {buildings:,}", wall(seconds), share)


def state(tariff, buildings):
    """One worker against two, and then the requests, on ten times the buildings."""
    with installed(tariff, 10 * buildings) as site:
        site.add_workers(1)
        one, cpu = site.timed_run()
        name = f"Server, one worker, {tariff}, {10 * buildings:,}"
        show(name, f"{wall(one)}, {cpu:.1f} s of the worker's CPU")
        site.add_workers(1)
        two, cpu = site.timed_fresh_run()
        show(
            "  two workers",
            f"{wall(two)}, {cpu:.1f} s of workers' CPU",
            against(one / two, 1.5, "times one"),
            against(site.peak_mb(), 1000, "MB", at_most=True),
        )
        _requests(site)


def _requests(site):
    results, pages = site.results(REQUESTS), f"{site.address}/portfolios/{site.id}"
    change = {"values": {"discount_rate_fraction": 0.06}}
    kinds = {
        "ranking": lambda api, _: api.get(f"portfolios/{site.id}/ranking/?ordering=-npv"),
        "facility": lambda api, row: api.get(f"results/{row['id']}/"),
        "what-if": lambda api, row: api.post(f"results/{row['id']}/what-if/", json=change),
        "ranking page": lambda _, row: site.get(f"{pages}/"),
        "facility page": lambda _, row: site.get(f"{pages}/facilities/{row['building_id']}/"),
    }
    for name, request in kinds.items():
        replies = [request(site.api, row) for row in results * 2][len(results) :]
        assert {reply.status_code for reply in replies} == {200}, name
        slow_ms = np.quantile([1000 * reply.elapsed.total_seconds() for reply in replies], 0.95)
        total = sum(reply.elapsed.total_seconds() for reply in replies)
        figure = against(slow_ms, 300, "ms at the 95th percentile", at_most=True)
        show(f"  {name}, {len(replies)} requests", figure, wall(total))

    def client(row):
        api = Api(site.address, site.token)
        return [request(api, row).status_code for request in kinds.values() for _ in range(2)]

    site.change_all()
    run = site.start_run()
    with ThreadPoolExecutor(CLIENTS) as pool:
        codes = [code for each in pool.map(client, results[:CLIENTS]) for code in each]
    during = "during a run" if site.is_running(run) else "outlasting a run"
    errors = sum(code != 200 for code in codes)
    show(f"  {CLIENTS} clients {during}", f"{errors} errors in {len(codes)} requests")
