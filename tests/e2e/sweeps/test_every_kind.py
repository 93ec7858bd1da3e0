"""Every page, route and file that reads a result, over every example and kind of project."""

import html
import re
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.urls import reverse

from frontend.common.navigation import SECTIONS
from portfolio.data import snapshot
from portfolio.data.examples import example_names, example_records
from portfolio.models import Project
from tests.documents import pdf_pages
from tests.portfolio.designs import DESIGNS

WITH_A_MEASURE = "savannah with an efficiency measure"


def records_of(name):
    if name != WITH_A_MEASURE:
        return example_records(name)
    records = example_records("savannah")
    building = list(records.all(Project))[-1].building
    records.add(Project(building=building, name="LED retrofit", **DESIGNS["efficiency measure"][2]))
    return records


@pytest.mark.parametrize("name", [*example_names(), WITH_A_MEASURE])
def test_every_page_and_export_works_and_uses_the_currency(name, user, web, api, screen, work):
    portfolio = snapshot.store(records_of(name), admin=user)
    kept = {each.kind: each for each in portfolio.project_set.all()}.values()
    portfolio.building_set.exclude(pk__in=[each.building_id for each in kept]).delete()
    portfolio.project_set.exclude(pk__in=[each.pk for each in kept]).delete()
    run, texts = screen(portfolio), {}

    def read(url, client=web):
        response = client.get(url)
        assert response.status_code == 200, url
        body = b"".join(response) if response.streaming else response.content
        if body.startswith(b"%PDF"):
            texts[url] = " ".join(pdf_pages(body))
        elif body.startswith(b"PK"):
            texts[url] = ZipFile(BytesIO(body)).read("xl/sharedStrings.xml").decode()
        else:
            texts[url] = body.decode()
        return texts[url]

    def make(route, **body):
        response = api.post(f"/api/v1/{route}/", {"run": run.pk} | body, format="json")
        assert response.status_code in (201, 202), response.json()
        work()
        made = api.get(f"/api/v1/{route}/{response.json()['id']}/").json()
        assert made["status"] == "finished", made
        return made["id"]

    plan = make("plans", portfolio=portfolio.pk, budget=1e9)
    make("confidence-studies", draws=100)
    report = make("reports", portfolio=portfolio.pk, plan=plan, sheets="all")
    for route in (f"reports/{report}/pdf", f"plans/{plan}/workbook"):
        read(f"/api/v1/{route}/", api)
    for route in ("ranking", "weighted-ranking", "lcoe"):
        read(f"/api/v1/portfolios/{portfolio.pk}/{route}/", api)
    for page in ("ranking", *SECTIONS["Compare"], "plans", "confidence", "reports", "projects"):
        read(reverse(page, args=[portfolio.pk]))
    read(reverse("plan", args=[portfolio.pk, plan]))
    ranking = texts[reverse("ranking", args=[portfolio.pk])]
    assert (">no tariff<" in ranking) == (name == "bosnia-plants")
    assert ("2 have no tariff" in ranking) == (name == "bosnia-plants")

    for result in run.results.all():
        assert not result.error
        before = set(texts)
        building = reverse("facility", args=[portfolio.pk, result.building_id])
        overview = read(f"{building}?project={result.project_id}")
        tabs = re.search(r'aria-label="Facility">(.*?)</nav>', overview)[1]
        for url in re.findall(r'href="([^"]+)"', tabs)[1:]:
            read(html.unescape(url))
        for route in ("", "lcoe/", "inputs/", "tornado/", "sheet/", "workbook/"):
            read(f"/api/v1/results/{result.pk}/{route}", api)
        read(f"/api/v1/results/{result.pk}/sweep/?input=capital_cost", api)
        body = {"values": {"discount_rate_fraction": 0.06}}
        assert (
            api.post(f"/api/v1/results/{result.pk}/what-if/", body, format="json").status_code
            == 200
        )
        assert ("Monthly bills" in overview) == ("bills" in result.detail)
        assert ("/readings/" in overview) == ("bills" in result.detail)
        if result.kind in ("wind", "hydro"):
            solar = r".{0,60}\b(?:(?<!for )[Ss]olar|roof(?!_capacity)|[Ii]nverter).{0,60}"
            found = {url: re.findall(solar, texts[url]) for url in set(texts) - before}
            assert not {url: words for url, words in found.items() if words}
        if result.project_kind.saves_energy:
            assert "Energy saved" in overview
            assert "saved" in texts[f"/api/v1/results/{result.pk}/sheet/"]
            # Only a programme that is refused may speak of energy generated.
            words = r"[Gg]eneration|(?<!pays for energy )[Gg]enerated(?! or saved)|solar kWh"
            generated = rf".{{0,60}}\b(?:{words}).{{0,60}}"
            readable = {url for url in set(texts) - before if not texts[url].startswith("{")}
            found = {url: re.findall(generated, texts[url]) for url in readable}
            assert not {url: words for url, words in found.items() if words}
        read(reverse("projects-edit", args=[portfolio.pk, result.project_id]))

    if portfolio.currency != "USD":
        found = {url: re.findall(r".{0,60}(?:\$|\bUSD\b).{0,40}", t) for url, t in texts.items()}
        assert not {url: words for url, words in found.items() if words}
