"""Two portfolios with one of everything, and requests that leave them as they were."""

import json
import re
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache

from django.apps import apps
from django.conf import settings
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.test import Client
from django.test.client import MULTIPART_CONTENT, encode_multipart

from frontend.reports.jobs import queue_report
from portfolio.analysis.lighting.roll_out import study_roll_out
from portfolio.analysis.plans.jobs import queue_plan
from portfolio.analysis.uncertainty.jobs import queue_study
from portfolio.api.schema import description
from portfolio.data import scenarios, snapshot
from portfolio.data.examples import example_records
from portfolio.imports.uploads import actions
from portfolio.jobs import queue
from portfolio.models import (
    ApiToken,
    Building,
    Job,
    Membership,
    Meter,
    Project,
    Role,
    Series,
    Status,
)
from portfolio.models.access import Invitation, ResetLink, SignInLink
from portfolio.models.confidence import MIN_DRAWS, ConfidenceStudy
from portfolio.models.plans import Plan
from portfolio.models.reports import Report
from portfolio.models.sizing import BestSize
from portfolio.screening.runs import queue_run
from portfolio.screening.technologies.lighting.columns import catalogue_batteries, catalogue_modules
from records.shapes import to_json_data
from tariffs.builtin import export_rule_record
from tariffs.catalogue import export_rules

SECRET_WORD = "Zanzibar"  # In every name of the other portfolio.
THEIR_ID = 50_001  # The first id of each of its tables.
BOOKKEEPING = re.compile("django_session|portfolio_tally")
READINGS = "start,kwh\n" + "".join(f"2025-01-01T{hour:02}:00,10\n" for hour in range(24))


@cache
def openapi():
    return json.loads(json.dumps(description(), default=str))


def _work():
    while job := Job.objects.filter(status=Status.QUEUED).order_by("pk").first():
        queue.execute(job.pk)


def _upload(portfolio, user, name, text, **how):
    file = SimpleUploadedFile(name, text.encode())
    actions.receive(portfolio, [file], user, options={}, **({"choices": {}} | how))
    _work()


def _add_lighting(building):
    project = example_records("facade-lighting").all(Project)[0]
    project.pk, project.portfolio, project.building = None, building.portfolio, building
    # The built-in parts are priced in another currency, so the project lists them as its own.
    project.lighting_modules = [to_json_data(each) for each in catalogue_modules(project)]
    project.lighting_batteries = [to_json_data(each) for each in catalogue_batteries(project)]
    project.name = f"{building} lamps"
    project.save()


def _portfolio(word):
    admin = User.objects.create(username=f"{word}-founder")
    records = example_records("savannah")
    for model in (Building, Meter, Project):
        records.tables[model] = {pk: row for pk, row in records.tables[model].items() if pk < 3}
    records.add(export_rule_record(next(iter(export_rules().values()))))
    for record in records:
        if hasattr(record, "name"):
            record.name = f"{word} {record.name}"
    house, meter = example_records("czech-house").all(Meter)[0], records.all(Meter)[1]
    meter.appliances, meter.day_shapes = house.appliances, house.day_shapes
    portfolio = snapshot.store(records, admin=admin)
    # The study is drawn before the battery and the lamps come, which would slow it tenfold.
    first = queue_run(portfolio)
    _work()
    queue_study(ConfidenceStudy(portfolio=portfolio, run=first, draws=MIN_DRAWS))
    battery = {"power_kw": 5, "capacity_kwh": 10, "strategy": "self_consumption"}
    meter.building.projects.update(battery=battery)
    wall = Building.objects.create(portfolio=portfolio, name=f"{word} wall")
    _add_lighting(wall)
    roll_out = study_roll_out(portfolio)
    roll_out.name = word
    roll_out.save()

    run = queue_run(portfolio, requested_by=admin)
    _work()
    run.refresh_from_db()
    errors = [result.error for result in run.results.all()]
    assert errors == [""] * 3, errors
    queue_plan(Plan.objects.create(portfolio=portfolio, run=run, name=word, budget=100_000))
    queue_report(Report(portfolio=portfolio, title=word, sheets="none"))
    _work()
    BestSize.objects.create(portfolio=portfolio, building=wall, verdict=word)
    _upload(portfolio, admin, f"{word}.csv", f"name,use_type,annual_kwh\n{word} pool,office,9000\n")
    choices = {"meter": meter.pk}
    _upload(portfolio, admin, f"{word}-kwh.csv", READINGS, choices=choices, commit_when_ready=True)
    scenario = portfolio.scenario_set.order_by("pk").first()
    digest = Series.store(portfolio.pk, {scenarios.COLUMN: [0.4] * 8760})
    scenario.marginal_emissions_digest, scenario.marginal_emissions_source = digest, word
    scenario.save()
    failed = [job.error for job in Job.objects.filter(status=Status.FAILED)]
    assert not failed, failed
    return portfolio, admin


@dataclass
class Actor:
    session: str = ""
    token: str = ""


@dataclass
class Outcome:
    reply: object
    changed: set[str]

    @property
    def status(self):
        return self.reply.status_code

    @property
    def text(self):
        return self.reply.content.decode(errors="replace")


class World:
    def __init__(self):
        self.ours, founder = _portfolio("Ours")
        with connection.cursor() as cursor:
            cursor.execute("UPDATE sqlite_sequence SET seq = %s", [THEIR_ID - 1])
        self.theirs, stranger = _portfolio(SECRET_WORD)
        for portfolio, user in ((self.theirs, stranger), (self.ours, founder)):
            invitation = Invitation.issue(user=user, portfolio=portfolio, role=Role.VIEWER)
            ApiToken.issue(user=user, name=user.username)
        self.secrets = {
            "invitations": invitation,
            "sign-in": SignInLink.issue(user=founder),
            "password-reset": ResetLink.issue(user=founder),
        }
        queue_run(self.ours, requested_by=founder)  # One that has not finished.
        self.users = {"outsider": self._user("outsider", {self.theirs: Role.ADMIN})}
        self.users |= {role: self._user(role, {self.ours: role}) for role in Role.values}
        self.users["both"] = self._user("both", {self.ours: Role.ADMIN, self.theirs: Role.ADMIN})
        self.actors = {name: self._actor(user) for name, user in self.users.items()}
        self.actors["read-only"] = self._actor(self.users["admin"], read_only=True)
        self.actors["anonymous"] = Actor()
        self.client = Client()
        self.tables = [
            t for t in connection.introspection.table_names() if not BOOKKEEPING.match(t)
        ]
        self.contents = {table: self._content(table) for table in self.tables}

    def _user(self, name, roles):
        user = User.objects.create(username=f"the-{name}")
        for portfolio, role in roles.items():
            Membership.objects.create(portfolio=portfolio, user=user, role=role)
        return user

    def _actor(self, user, **token):
        client = Client()
        client.force_login(user)
        secret = ApiToken.issue(user=user, name="test", **token)
        return Actor(client.session.session_key, secret)

    def _content(self, table):
        with connection.cursor() as cursor:
            cursor.execute(f'SELECT * FROM "{table}"')
            return set(cursor.fetchall())

    def ids(self, model):
        """The ids of our records of a kind, or of the admin's own."""
        if model is type(self.ours):
            return [self.ours.pk]
        names = {field.name for field in model._meta.fields}
        if "portfolio" in names or "run" in names or "study" in names:
            paths = {"portfolio": "portfolio", "run": "run__portfolio", "study": "study__portfolio"}
            own = {next(paths[name] for name in paths if name in names): self.ours}
        else:
            own = {"user": self.users["admin"]}
        return list(model.objects.filter(**own).order_by("pk").values_list("pk", flat=True)[:8])

    @contextmanager
    def undone(self):
        with transaction.atomic():
            yield
            transaction.set_rollback(True)

    def ask(self, who, method, url, body=None):
        """Make a request, note which tables it changed, check the two stayed apart, and undo it."""
        actor, headers, written = self.actors[who], {}, set()
        self.client.cookies.clear()
        if url.startswith("/api/"):
            headers = {"Authorization": f"Bearer {actor.token}"} if actor.token else {}
        elif actor.session:
            self.client.cookies[settings.SESSION_COOKIE_NAME] = actor.session

        def note(execute, sql, *rest):
            if found := re.match(r'(?:INSERT .*?INTO|UPDATE|DELETE FROM) "(\w+)"', sql):
                written.add(found[1])
            return execute(sql, *rest)

        with self.undone():
            with connection.execute_wrapper(note):
                reply = self.client.generic(method, url, *_encoded(url, body), headers=headers)
            written &= set(self.tables)
            changed = {table for table in written if self._content(table) != self.contents[table]}
            assert not self._crossings(changed), f"{who}: {method} {url} {body}"
        return Outcome(reply, changed)

    def _crossings(self, tables):
        """The columns by which a record of ours refers to one of theirs."""
        return [
            f"{model.__name__}.{field.name}"
            for model in apps.get_models()
            if model._meta.db_table in tables and hasattr(model, "portfolio_id")
            for field in model._meta.fields
            if field.is_relation and hasattr(field.related_model, "portfolio_id")
            if model.objects.filter(
                portfolio=self.ours, **{f"{field.name}__portfolio": self.theirs}
            ).exists()
        ]


def _encoded(url, body):
    if body is None:
        return ()
    files = [value for value in body.values() if isinstance(value, SimpleUploadedFile)]
    if url.startswith("/api/") and not files:
        return json.dumps(body), "application/json"
    for file in files:
        file.seek(0)
    return encode_multipart(MULTIPART_CONTENT.rpartition("=")[2], body), MULTIPART_CONTENT
