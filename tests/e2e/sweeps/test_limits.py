"""Each stated limit refuses in the request itself, with no work queued and nothing stored."""

import io
import json
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from portfolio.data.scenarios import MAX_RATES_BYTES
from portfolio.data.snapshot import MAX_ROWS
from portfolio.models import Job, Portfolio
from portfolio.models.uploads import Upload
from portfolio.readers.limits import MAX_ARCHIVE_FILES, MAX_FILE_BYTES


def archive(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as members:
        for number in range(files):
            members.writestr(f"{number}.csv", "start,kwh\n")
    return SimpleUploadedFile("many.zip", packed.getvalue())


def bomb():
    with zipfile.ZipFile(
        packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as zip_:
        zip_.writestr("zeros.csv", bytes(MAX_FILE_BYTES + 1))
    return SimpleUploadedFile("bomb.zip", packed.getvalue())


def test_a_request_over_a_limit_is_refused_at_once(api, web, savannah):
    def raw(text, **meta):
        return api.post("/api/v1/buildings/", text, content_type="application/json", **meta)

    def send(path, **data):
        return api.post(f"/api/v1/{path}/", data, format="multipart")

    rows = [{"id": number} for number in range(MAX_ROWS["buildings"] + 1)]
    export = json.dumps({"sunrank_portfolio": 1, "portfolio": {"name": "A"}, "buildings": rows})
    rates = SimpleUploadedFile("rates.csv", bytes(MAX_RATES_BYTES + 1))
    files = [SimpleUploadedFile(f"{number}.csv", b"start,kwh") for number in range(101)]
    # These two only declare their length, so an answer shows that nothing was read.
    declared = {"CONTENT_LENGTH": str(10 * MAX_FILE_BYTES)}
    replies = [
        (raw("{}", **declared), 413, "2.5 MB"),
        (api.post("/api/v1/uploads/", {}, format="multipart", **declared), 400, "200 MB"),
        (raw('{"a":' * 50 + "1" + "}" * 50), 400, "nested"),
        (raw("[" * 100_000), 400, "nested"),
        (raw('{"latitude": 1%s}' % ("0" * 5000)), 400, "limit"),
        (api.get("/api/v1/buildings/?" + "a=1&" * 10_001), 413, "limit"),
        (send("uploads", portfolio=savannah.pk, file=bomb()), 400, "200 MB"),
        (send("uploads", portfolio=savannah.pk, file=archive(MAX_ARCHIVE_FILES + 1)), 400, "5,000"),
        (send("uploads", portfolio=savannah.pk, files=files), 400, "too many files"),
        (
            send("portfolios/import", file=SimpleUploadedFile("a.json", export.encode())),
            400,
            "100,",
        ),
        (
            send(f"scenarios/{savannah.default_scenario_id}/marginal-emissions", file=rates),
            400,
            "30",
        ),
        (web.post("/portfolios/new/", {"name": "a" * 2_500_001}), 400, "2.5 MB"),
    ]
    for reply, status, words in replies:
        assert (reply.status_code, words in reply.text) == (status, True), reply.text[:300]
    assert (Job.objects.count(), Upload.objects.count(), Portfolio.objects.count()) == (0, 0, 1)


@pytest.mark.parametrize("path", ["buildings/abc/", f"runs/{10**30}/", "nothing/"])
def test_an_address_that_is_no_route_gives_json(api, path):
    reply = api.get(f"/api/v1/{path}")
    assert (reply.status_code, "no such route" in reply.json()["detail"]) == (404, True)
