import csv
import html
import io
import json
import re

from portfolio.models import Building
from tests.documents import AWKWARD_NAMES, cached, pdf_pages


def table(response):
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def test_geojson_has_longitude_first_and_null_for_no_place(api, web, savannah, screen):
    savannah.building_set.update(latitude=None, longitude=None)
    Building.objects.filter(name="City Hall").update(latitude=32.081, longitude=-81.091)
    screen(savannah)
    query = "ordering=-npv&search=c"
    response = api.get(f"/api/v1/portfolios/{savannah.pk}/ranking/?format=geojson&{query}")
    assert response["Content-Type"] == "application/geo+json"
    features = json.loads(response.content)["features"]
    places = {each["properties"]["building"]: each["geometry"] for each in features}
    assert places.pop("City Hall") == {"type": "Point", "coordinates": [-81.091, 32.081]}
    assert set(places.values()) == {None}
    listed = api.get(f"/api/v1/portfolios/{savannah.pk}/ranking/?{query}").json()["results"]
    assert [each["properties"]["npv"] for each in features] == [row["npv"] for row in listed]
    page = web.get(f"/portfolios/{savannah.pk}/ranking.geojson?{query}")
    assert page.content == response.content


def test_a_weighted_ranking_downloads_in_its_own_order(api, web, run):
    query = "weight_avoided_co2_t=1"
    rows = table(web.get(f"/portfolios/{run.portfolio_id}/weighted-ranking.csv?{query}"))
    tonnes = [float(row["avoided_co2_t"]) for row in rows]
    assert tonnes == sorted(tonnes, reverse=True)
    assert (rows[0]["weighted_rank"], float(rows[0]["score"])) == ("1", 100)
    address = f"/api/v1/portfolios/{run.portfolio_id}/weighted-ranking/?{query}&format="
    assert table(api.get(address + "csv")) == rows
    assert json.loads(api.get(address + "geojson").content)["features"][0]["properties"]["score"]
    assert "Score" in cached(api.get(address + "xlsx").content, "Projects")[5]


def test_names_are_escaped_in_pages_charts_csv_and_pdf(web, awkward_run, screen, work):
    home = f"/portfolios/{awkward_run.portfolio_id}/"
    results = [awkward_run.results.get(building=name) for name in AWKWARD_NAMES]
    screen(awkward_run.portfolio)
    compared = "compare/?" + "&".join(f"result={each.pk}" for each in results)
    for address in ("", compared, "compare-runs/", "weighted-ranking/"):
        page = web.get(home + address).text
        charts = "".join(
            json.dumps(json.loads(each))
            for each in re.findall(r'type="application/json">(.*?)</script>', page)
        )
        assert "<script>" not in page + charts
        assert "<b>&" not in page + charts
        for name in AWKWARD_NAMES:
            assert html.escape(name) in page
            assert html.escape(name) in charts

    for address in ("ranking.csv", "weighted-ranking.csv"):
        names = {row["building"] for row in table(web.get(home + address))}
        assert {"'=1+1", "'@SUM(A1)", "<script>", "<b>&"} < names

    for result in results:
        sheet = web.get(f"{home}facilities/{result.building_id}/sheet.pdf")
        assert result.building in pdf_pages(sheet.content)[0]
        assert re.fullmatch(r'attachment; filename="[\w-]+\.pdf"', sheet["Content-Disposition"])

    web.post(home + "reports/", {"title": "<b>&", "sheets": "none"})
    work()
    report = " ".join(pdf_pages(awkward_run.portfolio.report_set.get().pdf))
    for name in AWKWARD_NAMES:
        assert report.count(name) >= 3  # The ranking's table and both its charts.
    assert "&lt;" not in report
