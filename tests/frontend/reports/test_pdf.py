import pytest
from django.contrib.auth.models import User
from reportlab.graphics.shapes import Rect

from frontend.common import style
from frontend.reports import blocks, council, jobs
from frontend.reports.charts import chart
from frontend.reports.document import Document
from frontend.reports.sheet import sheet_pdf
from portfolio.analysis.uncertainty.jobs import queue_study
from portfolio.common import formatting
from portfolio.models import Portfolio, Role
from portfolio.models.confidence import ConfidenceStudy
from portfolio.models.reports import Report
from tests.documents import pdf_pages


def test_sheet_has_the_contents_of_the_reference_report(api, run):
    result = run.results.get(building="State Street Garage")
    (page,) = pdf_pages(api.get(f"/api/v1/results/{result.pk}/sheet/").content)
    # Wimmer (2015), appendix C. Its azimuth of 16° from south is 196° by compass.
    for words in (
        *("Savannah", "Size 33.75 kW", "Tilt 10°", "Direction 196°", "Multicrystalline"),
        *("Free-standing", "Specific yield", "Avoided CO₂"),
        f"Share used on site {result.self_consumption_fraction:.0%}",
        *("Georgia Power", "PLM-9", "Net billing", "269,580 kWh", "$33,413", "$0.124/kWh"),
        *("Constant", "30 years", "$77,625", "Inverter life 15 years", "$5,600"),
        *("Insurance 0.25%", "Maintenance 0.5%", "100%", "3.5%", "25 years"),
        *("Qualified Energy Conservation Bonds", "Discount rate 3.1%", "Real discount rate 1.20%"),
        *("Inflation 1.877%", "2.27%", "5.54%", "LCOE", "MIRR", "Simple payback"),
        *("Discounted payback", "Cumulative, discounted", formatting.money(result.npv, "USD")),
    ):
        assert words in page


def test_the_sheet_prints_european_names_and_stays_one_page(run):
    result = run.results.get(rank=1)
    result.building = "Žďár Ђурђевдан Δημαρχείο Школа Łódź CO₂ − €"
    assert result.building in pdf_pages(sheet_pdf(result))[0]
    result.building = result.project = result.department = "W" * 200
    result.warnings = [f"Warning {number} " + "long words " * 200 for number in range(40)]
    (page,) = pdf_pages(sheet_pdf(result))
    assert "34 more" in page


def test_a_character_that_the_font_lacks_becomes_a_box():
    assert blocks.printable("Hall 東\x07 Z\u030c\n2") == "Hall ☐ Ž 2"


def test_a_long_amount_is_not_broken_across_lines():
    amount = formatting.money(-1_234_567_890, "RSD")
    document = Document(title="", footer="", country="RS")
    table = blocks.table(["Name", "NPV"], [["Hall", amount]], (19, 1), document.width, numbers=[1])
    assert "−1,234,567,890 RSD" in pdf_pages(document.render([table]))[0]


def test_bars_are_drawn_to_scale():
    bars = style.bars("", ["a", "b", "c"], [10, -30, None], style.BLUE)
    drawing = chart(style.figure([bars]), 300, 200)
    up, down = (each for each in drawing.contents if isinstance(each, Rect))
    assert down.height == pytest.approx(3 * up.height)
    assert down.y + down.height == pytest.approx(up.y)


def test_the_report_holds_the_plan_confidence_and_sheets(api, run, solve, work):
    plan = solve(run, yearly_budgets=[230_000, 120_000])
    study = queue_study(ConfidenceStudy(portfolio=run.portfolio, run=run, draws=200))
    work()
    study.refresh_from_db()
    asked = {"portfolio": run.portfolio_id, "plan": plan.pk, "sheets": "chosen"}
    started = api.post("/api/v1/reports/", asked)
    assert (started.status_code, started.json()["run"]) == (202, run.pk)
    address = f"/api/v1/reports/{started.json()['id']}/"
    assert api.get(address + "pdf/").status_code == 400
    work()

    report, pdf = api.get(address).json(), api.get(address + "pdf/").content
    pages, projects = pdf_pages(pdf), plan.outcome.projects
    assert (report["status"], report["pages"]) == ("finished", len(pages))
    assert formatting.money(plan.outcome.totals.npv, "USD") in pages[0]
    assert formatting.money(study.outcome.planned.npv_p10, "USD") in pages[0]
    for heading in ("Plan", "Ranking", "Confidence", "Assumptions", "Data quality", "Method"):
        assert heading in " ".join(pages[1:])
    for project, page in zip(projects, pages[-len(projects) :], strict=True):
        assert project.building in page

    jobs.execute(Report.objects.get().job, lambda _: None)
    plan.delete()
    run.delete()
    assert api.get(address + "pdf/").content == pdf


def test_a_report_says_what_it_leaves_out_and_what_has_changed(web, run, work, monkeypatch):
    monkeypatch.setattr(council, "MAX_RANKED", 4)
    monkeypatch.setattr(council, "MAX_SHEETS", 1)
    project = run.portfolio.project_set.first()
    project.size_kw += 1
    project.save()
    home = f"/portfolios/{run.portfolio_id}/reports/"
    assert "Waiting" in web.post(home, {"title": "May", "sheets": "all"}, follow=True).text
    work()
    assert "Download the report" in web.get(home).text
    words = " ".join(pdf_pages(web.get(f"{home}{Report.objects.get().pk}/report.pdf").content))
    for expected in ("first 4 of 12", "first 1 of 12", "inputs of 1 of the 12", "no confidence"):
        assert expected in words
    inferred = [r for r in run.results.all() if "Billing demand is inferred" in str(r.warnings)]
    assert f"{len(inferred)} facilities Billing demand is inferred" in words


def test_report_fails_with_a_message_if_its_plan_is_deleted(api, run, solve, work):
    plan = solve(run, budget=100_000)
    pk = api.post("/api/v1/reports/", {"portfolio": run.portfolio_id, "plan": plan.pk}).json()["id"]
    plan.delete()
    work()
    report = api.get(f"/api/v1/reports/{pk}/").json()
    assert (report["status"], "Make it again" in report["error"]) == ("failed", True)


def test_roles_and_other_portfolios(api, api_as, client, member, run, solve, work):
    portfolio, asked = run.portfolio, {"portfolio": run.portfolio_id}
    viewer, consultant = (member(portfolio, role) for role in (Role.VIEWER, Role.CONSULTANT))
    assert api_as(viewer).post("/api/v1/reports/", asked).status_code == 403
    pk = api_as(consultant).post("/api/v1/reports/", asked).json()["id"]
    work()
    assert api_as(viewer).get(f"/api/v1/reports/{pk}/pdf/").status_code == 200
    assert api_as(consultant).delete(f"/api/v1/reports/{pk}/").status_code == 403
    client.force_login(viewer)
    home = f"/portfolios/{portfolio.pk}/reports/"
    assert client.post(home, {"title": "x", "sheets": "none"}).status_code == 403
    assert client.post(f"{home}{pk}/delete/").status_code == 403

    outsider, result = api_as(User.objects.create(username="outsider")), run.results.first()
    plan = solve(run, budget=100_000)
    for address in (
        *(f"reports/{pk}/pdf/", f"plans/{plan.pk}/workbook/"),
        *(f"results/{result.pk}/sheet/", f"results/{result.pk}/workbook/"),
    ):
        assert outsider.get(f"/api/v1/{address}").status_code == 404
    other = api.post("/api/v1/portfolios/", {"name": "Empty", "currency": "EUR"}).json()["id"]
    assert "finished screening" in api.post("/api/v1/reports/", {"portfolio": other}).text
    assert api.post("/api/v1/reports/", {"portfolio": other, "plan": plan.pk}).status_code == 400

    assert api.delete(f"/api/v1/reports/{pk}/").status_code == 204
    api.post("/api/v1/reports/", asked)
    Portfolio.objects.get(pk=portfolio.pk).delete()
    assert not Report.objects.exists()
