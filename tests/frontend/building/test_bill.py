"""A building's bill tab."""

import pytest

from engine import billing
from portfolio.data.tariffs import add_tariff
from portfolio.models import Meter
from tariffs.builtin import tariff_record
from tests.frontend.pages import url


def test_bill_tab_states_the_limits_of_its_checks(web, savannah, screen):
    run = screen(savannah)
    pages = {r: web.get(url("facility-bill", savannah, r.building_id)) for r in run.results.all()}
    fitted = [r for r in pages if (r.detail["paid"] or {}).get("demand_was_fitted")]
    assert fitted
    for page in pages.values():
        result = page.context["result"]
        assert ("are stand-ins" in page.text) == (
            "MLM" in page.context["bills"]["before"]["tariff"]
        )
        assert ("by construction" in page.text) == (result in fitted)
        assert sum(line.saving for line in page.context["lines"]) == pytest.approx(
            page.context["total"].saving
        )


def test_bill_tab_shows_billing_gap_and_tariff_change_separately(web, savannah, screen):
    project = savannah.project_set.first()
    savannah.building_set.exclude(pk=project.building_id).delete()
    old, project.tariff_after = (
        add_tariff(savannah, tariff_record(billing.flat_tariff(price, name=f"At {price}")))
        for price in (0.12, 0.10)
    )
    project.save()
    Meter.objects.update(tariff=old, monthly_kwh=None, annual_kwh=100_000, annual_cost=10_000)
    screen(savannah)
    page = web.get(url("facility-bill", savannah, project.building_id), {"project": project.pk})
    assert page.context["switch_saving"] == pytest.approx(2000)
    assert "a gap of 20.0%" in page.text
    assert "over 5%" in page.text
