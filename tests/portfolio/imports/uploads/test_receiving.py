import io
import json
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.test import Client

from portfolio.data import snapshot
from portfolio.models.uploads import Upload
from portfolio.readers import limits

LIST = b"name,use_type,annual_kwh\nDepot,warehouse,5000\n"
READINGS = b"start,kwh\n2024-03-01T00:00,1\n2024-03-01T01:00,2\n"
KINDS = {"buildings": "buildings", "weather": "weather", "yields": "yield", "meters": "meter"}
# Notes, and tables of many systems' measured production, which only the validation reads.
NOT_UPLOADS = ("SOURCES.md", "expected.json", "calgary_", "latrobe_")


def zipped(files):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as writer:
        for name, content in files.items():
            writer.writestr(name, content)
    return archive.getvalue()


def post(client, city, content, name="file.csv", **more):
    data = {"portfolio": city.pk, "file": SimpleUploadedFile(name, content), **more}
    return client.post("/api/v1/uploads/", data, format="multipart")


def inspect(*arguments):
    out = io.StringIO()
    call_command("inspect", *map(str, arguments), stdout=out)
    return out.getvalue()


@pytest.mark.parametrize("folder", KINDS)
def test_every_real_file_is_previewed_as_its_kind(send, web, city, shared_data, folder):
    for path in sorted((shared_data / folder).iterdir()):
        if not path.name.startswith(NOT_UPLOADS):
            upload = send(path, commit=False, unmatched="new_building")
            if "gas_only" in path.name:
                assert "gas" in upload["error"]
            else:
                assert upload["preview"]["kind"] == KINDS[folder], path.name
                assert " --" not in " ".join(upload["preview"]["warnings"])
            assert web.get(f"/portfolios/{city.pk}/uploads/{upload['id']}/").status_code == 200


def test_inspect_prints_text_or_json_with_one_entry_per_file(tmp_path):
    (tmp_path / "a.csv").write_bytes(READINGS)
    (tmp_path / "b.zip").write_bytes(zipped({"a.csv": READINGS, "b.csv": LIST}))
    assert "3 kWh used" in inspect(tmp_path / "a.csv")
    assert json.loads(inspect(tmp_path / "a.csv", "--json"))["import_kwh"] == 3
    files = json.loads(inspect(tmp_path / "b.zip", "--json"))["files"]
    assert [each["kind"] for each in files] == ["meter", "buildings"]


def test_inspect_names_the_refused_file_of_a_zip(tmp_path):
    (tmp_path / "b.zip").write_bytes(zipped({"a.pdf": b"%PDF-1.4", "b.csv": LIST}))
    with pytest.raises(CommandError, match=r"a\.pdf is a PDF") as refusal:
        inspect(tmp_path / "b.zip")
    assert refusal.value.returncode == 2


def test_zip_is_imported_whatever_its_order(api, city, work):
    archive = zipped({"meters/Depot.csv": READINGS, "list.csv": LIST})
    assert post(api, city, archive, "all.zip", commit=True).json()["count"] == 2
    work()
    assert city.meter_set.get().readings_digest


def test_limits_are_refused_before_anything_is_stored(api, web, city, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 1_000_000)
    big = b"0" * 1_000_001
    assert "over the limit of 1 MB" in post(api, city, big).json()["detail"]
    assert "once unpacked" in post(api, city, zipped({"a.csv": big})).json()["detail"]
    workbook = zipped({"xl/workbook.xml": big})
    assert "once unpacked" in post(api, city, workbook).json()["detail"]
    declared = {"content_type": "multipart/form-data; boundary=x", "CONTENT_LENGTH": "9000000"}
    assert "limit" in api.post("/api/v1/uploads/", b"x", **declared).json()["detail"]
    page = f"/portfolios/{city.pk}/uploads/"
    web.post(page, b"x", **declared)
    assert "over the limit of 1 MB" in web.get(page).text
    assert not Upload.objects.exists()


def test_too_many_buildings_can_be_filtered(send, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BUILDINGS", 1)
    upload = send(LIST + b"Hall,office,1\n")
    assert "over the limit of 1" in upload["error"]
    assert "--" not in upload["error"]
    assert "use_type" in upload["preview"]["column_values"]


def test_portfolio_export_is_refused_as_an_upload(send, web, city):
    upload = send(json.dumps(snapshot.export(city)), "city.json")
    assert (upload["kind"], upload["status"]) == ("portfolio", "failed")
    assert "/portfolios/import/" in web.get(f"/portfolios/{city.pk}/uploads/{upload['id']}/").text


@pytest.mark.parametrize(
    ("name", "safe"),
    [
        ("../../etc/passwd", "passwd"),
        ('a"\r\nSet-Cookie: b.csv', "a_Set-Cookie_ b.csv"),
        ("<img src=x>\u202evsc.html", "_img src=x_vsc.html"),
        ("x" * 300 + ".csv", "x" * 180 + "…" + "x" * 15 + ".csv"),
    ],
)
def test_original_file_is_downloaded_under_a_safe_name(send, api, name, safe):
    upload = send(zipped({name: LIST}), "a.zip")
    reply = api.get(f"/api/v1/uploads/{upload['id']}/original/")
    assert (upload["name"], reply.content) == (safe, LIST)
    assert reply["Content-Disposition"].startswith("attachment;")
    assert reply["Content-Type"] == "application/octet-stream"


@pytest.mark.parametrize(
    "wrong",
    [
        {"options": "{"},
        {"options": "[]"},
        {"options": '{"units": "kWh"}'},
        {"options": '{"time_zone": "Mars"}'},
        {"options": '{"year": 1}'},
        {"choices": '{"meter": 99999999999999999999}'},
        {"choices": '{"meters": {"a": "somewhere"}}'},
        {"choices": '{"size_kw": -1}'},
    ],
)
def test_wrong_settings_are_refused(api, city, wrong):
    assert post(api, city, LIST, **wrong).status_code == 400
    assert not Upload.objects.exists()


def test_another_portfolios_meter_is_refused(api, city, savannah, send):
    meter = savannah.meter_set.first()
    assert post(api, city, READINGS, choices=json.dumps({"meter": meter.pk})).status_code == 400
    assert send(READINGS, meters={"meter": f"meter:{meter.pk}"})["status"] == "needs_input"


def test_upload_actions_need_the_right_role(city, savannah, member, api_as, work, client):
    consultant, viewer = api_as(member(city, "consultant")), member(city, "viewer")
    pk = post(consultant, city, LIST).json()["id"]
    url, page = f"/api/v1/uploads/{pk}/", f"/portfolios/{city.pk}/uploads/"
    work()
    client.force_login(viewer)
    assert client.get(f"{page}{pk}/").status_code == 200
    for tail in ("", *(f"{pk}/{verb}/" for verb in ("correct", "commit", "undo", "delete"))):
        assert client.post(page + tail).status_code == 403
    for other, code in ((api_as(viewer), 403), (api_as(member(savannah, "admin")), 404)):
        assert post(other, city, LIST).status_code in (400, 403)
        replies = (other.patch(url), other.delete(url), other.post(f"{url}commit/"))
        assert {reply.status_code for reply in (*replies, other.post(f"{url}undo/"))} == {code}
    assert consultant.post(f"{url}commit/").status_code == 202
    work()
    assert consultant.delete(url).status_code == 403
    assert consultant.post(f"{url}undo/").status_code == 200
    assert consultant.delete(url).status_code == 204


def test_page_needs_its_csrf_token(city, user):
    browser = Client(enforce_csrf_checks=True)
    browser.force_login(user)
    files = {"files": SimpleUploadedFile("a.csv", LIST)}
    assert browser.post(f"/portfolios/{city.pk}/uploads/", files).status_code == 403


@pytest.mark.parametrize(("back", "returns"), [("/portfolios/", True), ("//example.com/", False)])
def test_upload_pages_import_and_undo_a_file(web, city, listed, work, back, returns):
    files = {"files": SimpleUploadedFile("a.csv", READINGS)}
    page = web.post(f"/portfolios/{city.pk}/uploads/?next={back}", files).url
    path = page.partition("?")[0]
    assert "Waiting for a worker" in web.get(page).text
    work()
    assert "To be chosen" in web.get(page).text
    assert "No building is" in web.post(f"{path}correct/", {"other_0": "Zoo"}, follow=True).text
    web.post(f"{path}correct/", {"other_0": "town hall"})
    work()
    web.post(f"{path}correct/", {"kind": "", "unit": "Wh", "column_kwh": ""})
    work()
    assert Upload.objects.first().options == {"unit": "Wh"}
    assert "0.003 kWh used" in web.get(page).text
    done = web.post(f"{path}commit/?next={back}").url
    work()
    assert web.get(done).get("Location") == (back if returns else None)
    assert city.meter_set.get(building__name="Town Hall").readings_digest
