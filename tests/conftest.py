import pickle

import pytest
from django.contrib.auth.models import User
from rest_framework.test import APIClient

from portfolio.data import snapshot
from portfolio.data.examples import example_records
from portfolio.jobs import queue
from portfolio.models import ApiToken, Job, Membership, Status
from portfolio.screening.runs import queue_run

pytest_plugins = ["tests.report_fixtures", "tests.skips"]


@pytest.fixture
def user(db):
    return User.objects.create(username="admin")


@pytest.fixture
def web(client, user):
    """A browser's session, signed in as `user`."""
    client.force_login(user)
    return client


@pytest.fixture
def api_as():
    """Return an API client for a user."""

    def client_for(user, **token):
        client = APIClient()
        secret = ApiToken.issue(user=user, name="test", **token)
        client.credentials(HTTP_AUTHORIZATION=f"Bearer {secret}")
        return client

    return client_for


@pytest.fixture
def api(api_as, user):
    return api_as(user)


@pytest.fixture
def member(db):
    """Return a new user who holds a role in a portfolio."""

    def add(portfolio, role):
        user = User.objects.create(username=f"{role}-{User.objects.count()}")
        Membership.objects.create(portfolio=portfolio, user=user, role=role)
        return user

    return add


@pytest.fixture(scope="session")
def savannah_pickle():
    """Reading the example checks every record, which need not be done for each test."""
    return pickle.dumps(example_records("savannah"))


@pytest.fixture
def savannah(user, savannah_pickle):
    """The example, stored, with `user` as its admin."""
    return snapshot.store(pickle.loads(savannah_pickle), admin=user)


@pytest.fixture
def work(db):
    """Do what a worker would: execute every queued job."""

    def execute_all():
        while job := Job.objects.filter(status=Status.QUEUED).order_by("pk").first():
            queue.execute(job.pk)

    return execute_all


@pytest.fixture
def screen(work):
    """Run a screening to its end and return the run."""

    def run_to_end(portfolio, **options):
        run = queue_run(portfolio, **options)
        work()
        run.refresh_from_db()
        return run

    return run_to_end


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The quick tests need no other program and no file from outside the repository."""
    for item in items:
        needs_more = {"shared_data", "recalculate"} & set(item.fixturenames)
        if needs_more or item.nodeid.startswith("tests/e2e/"):
            item.add_marker("slow")


def pytest_make_parametrize_id(val, argname):
    """Keep a file's bytes out of a test's name: an archive's hold the time, which varies."""
    return argname if isinstance(val, bytes) else None
