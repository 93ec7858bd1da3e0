"""A portfolio of three batches on a real server, and what its users can see of it."""

import json

import requests
from django.conf import settings

from tests.installation import TIMEOUT_SECONDS, Api, run_python

KEY = "a key for this test alone " * 3
BUILDINGS = 204


def create_town():
    """Each batch has four of the example's buildings, and cheap ones without a meter to fill it."""
    from django.contrib.auth.models import User
    from django.test import Client

    from portfolio.data import examples, snapshot
    from portfolio.models import ApiToken, Building
    from portfolio.screening import runs

    records = examples.example_records("savannah")
    real = records.all(Building)
    fillers = [records.add(Building(name=f"Shed {n}")) for n in range(BUILDINGS - len(real))]
    room = runs.BATCH_BUILDINGS - 4
    order = [*real[:4], *fillers[:room], *real[4:8], *fillers[room:], *real[8:]]
    records.tables[Building] = {building.pk: building for building in order}
    user = User.objects.create(username="ada")
    portfolio = snapshot.store(records, admin=user)
    browser = Client()
    browser.force_login(user)
    token = ApiToken.issue(user=user, name="test")
    cookies = {settings.SESSION_COOKIE_NAME: browser.session.session_key}
    print(json.dumps([portfolio.pk, real[6].pk, token, cookies]))


class Town:
    def __init__(self, server):
        server.printed(r"Serving on (\S+)\n")
        printed = run_python(
            "from tests.e2e.system.town import create_town; create_town()", server.env
        )
        self.id, self.in_second_batch, self.token, self.cookies = json.loads(printed)
        self.move_to(server)

    def move_to(self, server):
        self.address = server.printed(r"Serving on (\S+)\n")
        self.api = Api(self.address, self.token)

    def get(self, path, **options):
        with requests.Session() as browser:
            browser.trust_env = False
            url = self.address + path
            return browser.get(url, timeout=TIMEOUT_SECONDS, **options)

    def page(self, path=""):
        reply = self.get(
            f"/portfolios/{self.id}/{path}", cookies=self.cookies, allow_redirects=False
        )
        assert reply.status_code == 200
        return reply.text

    def health(self):
        reply = self.get("/healthz")
        assert list(reply.json()) == ["status", "database", "broker", "workers"]
        return reply.status_code, *reply.json().values()

    def start_run(self):
        reply = self.api.post(f"portfolios/{self.id}/runs/")
        assert reply.status_code == 202, reply.text
        return f"runs/{reply.json()['id']}/"

    def state(self, run):
        return self.api.get(run).json()

    def ranked_run(self):
        (run,) = {
            row["run"] for row in self.api.get(f"portfolios/{self.id}/ranking/").json()["results"]
        }
        return f"runs/{run}/"

    def results(self, run):
        """Wait for the run to finish, and return all its results, less their own ids."""
        ended = self.api.ended(run)
        assert (ended["status"], ended["buildings_done"]) == ("finished", BUILDINGS), ended
        rows = self.api.get(f"results/?run={ended['id']}&page_size=1000").json()["results"]
        assert len(rows) == BUILDINGS
        assert sorted(row["rank"] for row in rows if row["rank"]) == list(range(1, 13))
        return {row["building_id"]: row | {"id": None, "run": None} for row in rows}
