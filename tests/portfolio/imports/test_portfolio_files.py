import base64
import copy
import io
import json
import random
import zipfile

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.urls import reverse

from engine.checks import InputError
from portfolio.analysis.lighting.roll_out import study_roll_out, work_out
from portfolio.data import snapshot
from portfolio.data.examples import example_records
from portfolio.data.series_checks import SERIES_CHECKS
from portfolio.models import Meter, OwnerAssumptions, Portfolio, Project, Series
from portfolio.models.series import DigestField, pack, unpack
from portfolio.readers.options import ReadOptions
from portfolio.readers.yields import read_yield
from portfolio.screening.ranking import ranked
from portfolio.screening.results import RESULT_FIELDS
from tests.real_records import add_weather_file, give_readings, readings_in

SEEDS = 50
JUNK = (
    *(None, True, "", "x", "\0", "\ud800", "x" * 5000, "2020-13-45", "9999-12-31", "0001-01-01"),
    *(0, -1, 2.5, 999, 10**17, 10**400, 1e308, float("nan"), float("inf")),
    *([], [[]], [None], ["x"] * 12, {}, {"x": 1}, json.loads("[" * 200 + "]" * 200)),
)


@pytest.fixture
def city(savannah, shared_data):
    """The example, with one facility on real readings, hourly weather and an outside yield."""
    project = Project.objects.filter(portfolio=savannah).first()
    building = project.building
    building.weather = add_weather_file(savannah, shared_data / "weather/savannah_722070TYA.CSV")
    building.save()
    readings = readings_in((shared_data / "meters/pge_hourly_year.csv").read_bytes())
    give_readings(Meter.objects.get(building=building), readings)
    path = shared_data / "yields/pvwatts_hourly_denver_4kw.csv"
    hours = read_yield(path.read_bytes(), path.name, ReadOptions()).hourly_kw
    project.yield_digest = Series.store(savannah.pk, {"size_kw": 4.0, "hourly_kw": hours})
    project.yield_source = path.name
    project.save()
    OwnerAssumptions.objects.get_or_create(
        portfolio=savannah, scenario=savannah.default_scenario, owner_type="residential"
    )
    return savannah


def as_file(content):
    return {"file": SimpleUploadedFile("city.json", content)}


def figures(run):
    return [{name: getattr(result, name) for name in RESULT_FIELDS} for result in ranked(run)]


def test_export_round_trips_and_ranks_the_same(web, api, city, screen, tmp_path):
    content = web.get(reverse("portfolio-export", args=[city.pk])).content
    assert len(json.loads(content)["series"]) == 3
    reply = api.post("/api/v1/portfolios/import/", as_file(content), format="multipart")
    assert reply.status_code == 201, reply.json()
    twin = Portfolio.objects.get(pk=reply.json()["id"])
    assert api.get(f"/api/v1/portfolios/{twin.pk}/export/").content == content

    expected = figures(screen(city))
    assert len(expected) == 12
    assert figures(screen(twin)) == expected
    (tmp_path / "city.json").write_bytes(content)
    call_command("screen", str(tmp_path / "city.json"), "--json", stdout=(printed := io.StringIO()))
    assert json.loads(printed.getvalue())["results"] == expected


def test_roll_out_is_exported_with_its_reference_project(user):
    lit = snapshot.store(example_records("facade-lighting"), admin=user)
    study_roll_out(lit).save()
    whole = snapshot.export(lit)
    twin = snapshot.store(snapshot.read(copy.deepcopy(whole)), admin=user)
    roll_out = twin.rollout_set.get()
    assert roll_out.reference_project == twin.project_set.first()
    assert work_out(roll_out) == work_out(lit.rollout_set.get())
    assert snapshot.export(twin) == whole
    assert "roll_outs" not in snapshot.take(lit)


def test_the_page_imports_a_file_or_says_why_not(web, api_as, savannah, django_user_model):
    content = web.get(reverse("portfolio-export", args=[savannah.pk])).content
    page = reverse("portfolio-import")
    for bad, message in (
        (content[:500], "not valid JSON"),
        (b"[]", "not a portfolio exported"),
        (b'{"sunrank_portfolio": 2}', "later release"),
    ):
        assert message in web.post(page, as_file(bad)).text
    assert "is required" in web.post(page).text
    assert web.post(page, as_file(content)).status_code == 302
    assert Portfolio.objects.count() == 2
    outsider = api_as(django_user_model.objects.create(username="outsider"))
    assert outsider.get(f"/api/v1/portfolios/{savannah.pk}/export/").status_code == 404


def damage(document, chance):
    """Replace or remove one value, or set a field that was empty."""
    table = chance.choice([name for name in snapshot.TABLES if document[name]] + ["portfolio"])
    node = document[table] if table == "portfolio" else chance.choice(document[table])
    key = chance.choice(snapshot.TABLES.get(table, Portfolio)._meta.fields).attname
    if "definition" in node and chance.random() < 0.7:
        key = "definition"
    inner = node.get(key)
    while inner and isinstance(inner, dict | list) and chance.random() < 0.9:
        node = inner
        key = chance.choice(list(node) if isinstance(node, dict) else range(len(node)))
        inner = node[key]
    node[key] = chance.choice(JUNK)
    if chance.random() < 0.1:
        del node[key]


def test_a_damaged_document_is_refused_clearly_or_stored_whole(city, user):
    whole = snapshot.export(city)
    refusals = []
    for seed in range(SEEDS):
        document = copy.deepcopy(whole)
        damage(document, random.Random(seed))
        try:
            records = snapshot.read(document)
        except InputError as error:
            refusals.append(str(error).encode())
        else:
            stored = snapshot.store(records, admin=user)
            assert stored.building_set.count() == 12, seed
            json.dumps(snapshot.export(stored), allow_nan=False)
    assert max(map(len, refusals)) < 2000
    assert SEEDS / 2 < len(refusals) == SEEDS + 1 - Portfolio.objects.count()


def test_every_kind_of_series_has_its_check():
    columns = [column for model in snapshot.TABLES.values() for column in model._meta.fields]
    assert {c.name for c in columns if isinstance(c, DigestField)} == set(SERIES_CHECKS)


def test_duplicates_and_missing_references_are_reported(city):
    whole = snapshot.export(city)
    for change, message in (
        (doubled(whole, "incentive_programmes"), "2 incentive programmes"),
        (doubled(whole, "owner_assumptions"), "2 owners' assumptions"),
        ({"buildings": whole["buildings"][1:]}, "refers to building 1, which is missing"),
        ({"scenarios": [], "portfolio": {"name": "Town"}}, "refers to scenario"),
        ({"series": {}}, "lacks the series"),
        ({"weather": [{}] * 1001}, "over the limit"),
    ):
        with pytest.raises(InputError, match=message):
            snapshot.read(whole | change)


def doubled(document, table):
    return {table: [*document[table], document[table][0] | {"id": 999}]}


def npz(member):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("start_s.npy", member)
    return file.getvalue()


def header(**fields):
    file = io.BytesIO()
    np.lib.format.write_array_header_1_0(file, {"fortran_order": False} | fields)
    return file.getvalue()


def test_a_hostile_series_is_refused(city, monkeypatch):
    Project.objects.filter(yield_digest="").delete()
    city.building_set.filter(projects=None).delete()
    city.incentiveprogramme_set.all().delete()
    whole = snapshot.export(city)

    def refuse(digest, content, new_digest=None, match="cannot be used"):
        series = {new_digest or digest: base64.b64encode(content).decode()}
        document = json.loads(json.dumps(whole).replace(digest, new_digest or digest))
        with pytest.raises(InputError, match=match):
            snapshot.read(document | {"series": document["series"] | series})

    chance = random.Random(4)
    for digest, text in whole["series"].items():
        content = base64.b64decode(text)
        arrays = unpack(content)
        for _ in range(2):
            refuse(digest, content[: chance.randrange(len(content))])
            at = chance.randrange(len(content) // 2)
            refuse(digest, content[:at] + chance.randbytes(200) + content[at + 200 :])
        for name in chance.sample(sorted(set(arrays) - {"name"}), 2):
            values = arrays[name]
            others = {key: array for key, array in arrays.items() if key != name}
            for wrong in (np.ones(7), np.ones((2, 2)), "text", np.full(values.shape, np.inf)):
                refuse(digest, *reversed(pack(others | {name: wrong})))
            refuse(digest, *reversed(pack(others)))
    refuse(digest, npz(header(descr="<f8", shape=(10**12,))), match="length that it states")
    refuse(digest, npz(header(descr="|O", shape=(1,)) + bytes(8)), match="not a plain list")
    refuse(digest, npz(b"\x93NUMPY\x01\x00\x04\x00{((("), match="damaged")
    monkeypatch.setattr("portfolio.readers.limits.MAX_FILE_BYTES", 2_000_000)
    refuse(digest, npz(bytes(3_000_000)), match="once unpacked")
