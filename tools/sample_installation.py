"""An installation with rows in every table, made through the API from our own examples."""

import hashlib
import io
import json
from datetime import datetime, timedelta
from typing import Any

from django.apps import apps
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from rest_framework.test import APIClient

from portfolio.data import snapshot
from portfolio.data.examples import example_names, example_records
from portfolio.jobs import queue
from portfolio.models import ApiToken, Job, Portfolio, Result, Role, SignInLink, Status
from portfolio.models.access import Identity, Invitation, ResetLink, Tally
from portfolio.models.jobs import Worker
from portfolio.models.reports import Report
from portfolio.models.uploads import UploadContent
from portfolio.ops import processes
from portfolio.ops.backup import write_backup
from portfolio.screening.results import RESULT_FIELDS

USER_NAME = "sample"
KEPT_BUILDINGS = 3


class Visitor:
    """A test client signed in as the sample user, for the API and the pages."""

    def __init__(self) -> None:
        self.user = User.objects.get(username=USER_NAME)
        self.client = APIClient(HTTP_HOST="localhost")
        self.client.force_login(self.user)

    def get(self, path: str) -> Any:
        return self._checked(self.client.get(path, secure=True))

    def send(self, method: str, path: str, body: Any = None, kind: str = "json") -> Any:
        """Make a change, do the work that it queues, and return the reply."""
        send = getattr(self.client, method)
        reply = self._checked(send(f"/api/v1/{path}", body, format=kind, secure=True))
        while Job.objects.filter(status=Status.QUEUED).exists():
            queue.execute_next()
        if failed := Job.objects.filter(status=Status.FAILED).first():
            raise RuntimeError(f"{failed} failed: {failed.error}")
        return reply.json() if reply.content else None

    @staticmethod
    def _checked(reply: Any) -> Any:
        if reply.status_code >= 300:
            path = reply.request["PATH_INFO"]
            raise RuntimeError(f"{path} gave {reply.status_code}: {reply.content[:500]!r}")
        return reply


def frozen_files() -> dict[str, bytes]:
    processes.prepare_database()
    User.objects.create(username=USER_NAME, password="!")
    visitor = Visitor()
    portfolios = [_small_example(name, visitor) for name in example_names()]
    _use_everything(portfolios[0], visitor)
    for portfolio in portfolios[1:]:
        visitor.send("post", f"portfolios/{portfolio.pk}/runs/")
    files = {
        f"{portfolio.example_key}.sunrank.json": _as_json(snapshot.export(portfolio))
        for portfolio in portfolios
    }
    files["openapi.json"] = _as_json(json.loads(visitor.get("/api/v1/schema/?format=json").content))
    visitor.client.logout()
    held = facts()
    if empty := [label for label, ids in held["ids"].items() if not ids]:
        raise RuntimeError(f"The sample has no {', '.join(empty)}. Add some in {__name__}.")
    backup = io.BytesIO()
    write_backup(backup)
    return files | {"facts.json": _as_json(held), "backup.zip": backup.getvalue()}


def _small_example(name: str, visitor: Visitor) -> Portfolio:
    portfolio = snapshot.store(example_records(name), admin=visitor.user)
    for building in portfolio.building_set.order_by("pk")[KEPT_BUILDINGS:]:
        building.delete()
    return portfolio


def _use_everything(portfolio: Portfolio, visitor: Visitor) -> None:
    send, own = visitor.send, {"portfolio": portfolio.pk}
    first, *_, last = portfolio.building_set.order_by("pk")
    rule = {"name": "Four cents", "definition": {"kind": "net_billing", "price_per_kwh": 0.04}}
    send("post", "export-rules/", own | rule)
    choices = json.dumps({"meter": first.meters.get().pk})
    file = SimpleUploadedFile("made-up readings.csv", _readings())
    upload = own | {"file": file, "commit": True, "choices": choices}
    send("post", "uploads/", upload, "multipart")
    send("patch", f"buildings/{first.pk}/", {"department": "Školství a péče"})
    run = send("post", f"portfolios/{portfolio.pk}/runs/")["id"]
    plan = send("post", "plans/", {"run": run, "budget": 500_000})["id"]
    send("post", "confidence-studies/", {"run": run, "draws": 100})
    send("post", "reports/", own | {"plan": plan})
    send("delete", f"buildings/{last.pk}/")  # Its result stays, so its id must not be reused.
    send("post", f"portfolios/{portfolio.pk}/sizing/", {"goal": "npv"})
    send("post", "roll-outs/add-built-in/", own)
    # The secrets are thrown away, so nobody can sign in to the sample.
    ApiToken.issue(user=visitor.user, name="Sample")
    SignInLink.issue(user=visitor.user)
    ResetLink.issue(user=visitor.user)
    Invitation.issue(user=visitor.user, portfolio=portfolio, role=Role.VIEWER)
    Identity.objects.create(user=visitor.user, issuer="https://id.example.org", subject="1")
    Tally.objects.create(key="sample", count=1, expires_at=timezone.now())
    Worker.objects.create(name="sample", alive_at=timezone.now())


def _readings() -> bytes:
    hours = (datetime(2023, 4, 1) + timedelta(hours=n) for n in range(61 * 24))
    rows = (f"{hour.isoformat()}-04:00,{40 + 30 * (8 <= hour.hour < 18)}\n" for hour in hours)
    return "".join(["start,kwh\n", *rows]).encode()


def facts() -> dict[str, Any]:
    """Return the stored data that a restore or upgrade must preserve."""
    ours = [m for label in ("tariffs", "portfolio") for m in apps.all_models[label].values()]
    results = Result.objects.values("pk", "run__created_at", "building_id", *RESULT_FIELDS)
    found = {
        "ids": {model._meta.label: sorted(model._base_manager.values_list("pk")) for model in ours},
        "results": {row["pk"]: row for row in results},
        "uploads": _digests(UploadContent.objects.values_list("pk", "content")),
        "reports": _digests(Report.objects.values_list("pk", "pdf")),
    }
    return json.loads(_as_json(found))


def _digests(files: Any) -> dict[int, str]:
    return {pk: hashlib.sha256(content).hexdigest() for pk, content in files}


def _as_json(data: Any) -> bytes:
    return json.dumps(data, default=str, separators=(",", ":")).encode() + b"\n"
