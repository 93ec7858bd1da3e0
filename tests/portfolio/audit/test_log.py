"""The history, versions, and deleting."""

import json
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.urls import reverse

from frontend.common.forms.base import SectionedForm
from portfolio.analysis.sizing.jobs import queue_sizing
from portfolio.analysis.sizing.search import Aim
from portfolio.data import snapshot
from portfolio.models import Building, Project
from records.formats import LaterFormatError
from records.versions import StaleError
from tests.e2e.sweeps.world import openapi
from tests.frontend.forms import FormValues, submit


@pytest.fixture
def hall(savannah):
    return savannah.building_set.get(name="City Hall")


def latest(api, **filters):
    return api.get("/api/v1/history/", filters).json()["results"][0]


def test_page_and_api_edits_are_logged_with_before_and_after(web, api, savannah, hall):
    project, before = hall.projects.get(), savannah.history.count()
    url = f"/portfolios/{savannah.pk}/projects/{project.pk}/"
    submit(web, url)
    assert savannah.history.count() == before
    submit(web, url, shading_loss_fraction="7.5")
    entry = latest(api, record_type="project", record_id=project.pk)
    assert (entry["username"], entry["channel"], entry["action"]) == ("admin", "page", "changed")
    assert entry["before"] == {"shading_loss_fraction": 0.05}
    assert entry["after"] == {"shading_loss_fraction": 0.075}
    link = f"/portfolios/{savannah.pk}/history/?type=project&amp;record={project.pk}"
    assert link in web.get(url).text
    assert "<td>5 %</td><td>7.5 %</td>" in web.get(link.replace("&amp;", "&")).text

    gone = api.get(f"/api/v1/buildings/{hall.pk}/deletion/").json()["also_deleted"]
    assert sorted(gone) == ["1 meter", "1 project"]
    api.delete(f"/api/v1/buildings/{hall.pk}/")
    entry = latest(api, record_type="project")
    assert (entry["channel"], entry["action"], entry["before"]["size_kw"]) == (
        "api",
        "deleted",
        7.5,
    )
    assert "since deleted" in web.get(f"/portfolios/{savannah.pk}/history/").text
    assert (
        "meters, projects" in openapi()["paths"]["/api/v1/buildings/{id}/"]["delete"]["description"]
    )


def test_an_import_and_its_undoing_are_recorded_and_make_new_versions(api, savannah, hall, work):
    rows = "".join(f"Shed {number},office,Works,9000\n" for number in range(30))
    text = f"name,use_type,department,annual_kwh\nCity Hall,large_office,Mayor,452700\n{rows}"
    data = {"portfolio": savannah.pk, "commit": True, "choices": json.dumps({"existing": "update"})}
    data["file"] = SimpleUploadedFile("list.csv", text.encode())
    before = savannah.history.count()
    upload = api.post("/api/v1/uploads/", data, format="multipart").json()
    work()
    entry = latest(api)
    assert (entry["username"], entry["channel"], entry["action"]) == ("admin", "job", "imported")
    assert "30" in entry["note"]
    assert savannah.history.count() - before < 5
    stale = api.patch(f"/api/v1/buildings/{hall.pk}/", {"name": "Hall", "version": 1})
    assert "Department from empty to Mayor" in stale.json()["detail"]
    api.post(f"/api/v1/uploads/{upload['id']}/undo/")
    assert latest(api)["action"] == "undone"
    entry = latest(api, record_type="building")
    assert (entry["after"], entry["record_version"]) == ({"department": ""}, 3)


def test_job_changes_are_attributed_to_the_requesting_user(savannah, hall, member, work):
    savannah.building_set.exclude(pk=hall.pk).delete()
    hall.projects.update(capital_cost=None, cost_per_kw=300)
    consultant = member(savannah, "consultant")
    queue_sizing(savannah, Aim(goal="npv"), requested_by=consultant)
    work()
    entry = savannah.history.get(record_type="project", action="created")
    assert (entry.username, entry.channel) == (consultant.username, "job")


@pytest.mark.parametrize(
    ("resource", "page"),
    [
        ("buildings", "buildings/{}/"),
        ("tariffs", "tariffs/{}/edit/"),
        ("financing-options", "financing-options/{}/"),
        ("portfolios", "edit/"),
    ],
)
def test_edit_conflict_is_reported_and_keeps_the_form_input(web, api, savannah, resource, page):
    record = api.get(f"/api/v1/{resource}/").json()["results"][0]
    address = f"/api/v1/{resource}/{record['id']}/"
    url = f"/portfolios/{savannah.pk}/{page.format(record['id'])}"
    opened = FormValues(web.get(url).text).values
    api.patch(address, {"name": "First"})
    refused = web.post(url, opened | {"name": "Second"})
    assert "admin changed: Name from" in refused.text
    assert api.get(address).json()["name"] == "First"
    assert web.post(url, FormValues(refused.text).values).status_code == 302
    assert api.get(address).json()["name"] == "Second"


def test_edit_conflict_is_reported_on_the_battery_form(web, savannah):
    project = savannah.project_set.first()
    project.battery = {"power_kw": 10, "capacity_kwh": 20, "depth_of_discharge_fraction": 0.8}
    project.save()
    url = reverse("project-battery", args=[savannah.pk, project.pk])
    opened = FormValues(web.get(url).text).values
    assert web.post(url, opened | {"power_kw": "15"}).status_code == 302
    assert "What you typed is kept" in web.post(url, opened | {"capacity_kwh": "40"}).text
    project.refresh_from_db()
    assert (project.battery["power_kw"], project.battery["capacity_kwh"]) == (15, 20)
    told = web.get(reverse("history", args=[savannah.pk])).text
    assert f"</a> of {project.building}" in told
    assert re.search(r"Battery, power</t.><td>10 kW</td><td>15 kW</td>", told)
    assert re.search(r"Battery, depth of discharge</t.><td>empty</td><td>80 %</td>", told)


def test_concurrent_save_after_form_validation_is_detected(web, savannah, monkeypatch):
    tariff, check = savannah.default_tariff, SectionedForm.full_clean

    def check_then_lose_the_race(form):
        check(form)
        if form.is_bound:
            tariff.name = "First"
            tariff.save()

    monkeypatch.setattr(SectionedForm, "full_clean", check_then_lose_the_race)
    page = submit(web, f"/portfolios/{savannah.pk}/tariffs/{tariff.pk}/edit/", name="Second")
    assert "to First" in page.text
    assert FormValues(page.text).values["name"] == ["Second"]
    assert not savannah.tariff_set.filter(name="Second")


def test_saving_a_deleted_record_does_not_recreate_it(hall):
    Building.objects.get(pk=hall.pk).delete()
    hall.expected_version = hall.version
    with pytest.raises(StaleError):
        hall.save()


def test_the_api_checks_a_version_only_if_one_is_sent(api, savannah, hall):
    url, inputs = f"/api/v1/buildings/{hall.pk}/", snapshot.take(savannah)
    tag = api.get(url)["ETag"]
    assert api.patch(url, {"name": "A"}, headers={"If-Match": tag})["ETag"] == '"2"'
    assert api.patch(url, {"name": "B"}, headers={"If-Match": tag}).status_code == 412
    assert api.delete(url, headers={"If-Match": tag}).status_code == 412
    assert api.patch(url, {"name": "B", "version": 1}).status_code == 409
    assert api.patch(url, {"name": "B", "version": 2}).json()["version"] == 3
    assert api.patch(url, {"name": "City Hall"}).json()["version"] == 4
    assert snapshot.take(savannah) == inputs


def test_an_edit_costs_two_more_queries(hall, django_assert_num_queries):
    hall.name = "Hall"
    with django_assert_num_queries(4):  # The other two write it and date the portfolio's inputs.
        hall.save()


def test_json_of_a_later_format_is_refused_by_name(web, api, savannah):
    with connection.cursor() as cursor:
        later = json.dumps({"format": 2, "data": []})
        cursor.execute("UPDATE portfolio_project SET cost_items = %s", [later])
    with pytest.raises(LaterFormatError, match=r"project's .* is in format 2"):
        Project.objects.first()
    assert "the release that wrote it" in api.get("/api/v1/projects/").json()["detail"]
    assert "the release that wrote it" in web.get(f"/portfolios/{savannah.pk}/projects/").text
