from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from engine import billing
from engine.checks import InputError
from portfolio.data.tariffs import add_tariff
from portfolio.models import Membership, Meter, Portfolio
from tariffs.builtin import tariff_record
from tariffs.catalogue import catalogue, export_rules
from tariffs.urdb import read_urdb
from tests.frontend.forms import FormValues, submit
from tests.frontend.pages import url
from tests.stand_in_server import Reply, stand_in_server, unreachable_url

LABEL = "56a9021e682bea70f264066d"
TWO_PERIODS = {
    "name": "Mine",
    "energy-period": ["On-peak", "Off-peak"],
    "energy-price_per_kwh": ["0.3", "0.1"],
    "energy_times-period": ["on-peak"],
    "energy_times-months": ["June to September"],
    "energy_times-days": ["weekdays"],
    "energy_times-from_hour": ["14"],
    "energy_times-to_hour": ["19"],
}


@pytest.fixture
def town(user):
    portfolio = Portfolio.objects.create(name="Town")
    Membership.objects.create(portfolio=portfolio, user=user, role="admin")
    return portfolio


def saved_again(web, town, tariff):
    record = add_tariff(town, tariff_record(tariff))
    assert web.get(url("tariff", town, record), {"trial-monthly_kwh": 900}).context["statement"]
    reply = submit(web, url("tariffs-edit", town, record))
    assert reply.status_code == 302, reply.context["form"].errors
    return town.tariff_set.get(pk=record.pk).parsed


def test_every_urdb_record_survives_the_editor(web, town, shared_data):
    kept = 0
    for path in sorted((shared_data / "tariffs").glob("*.json")):
        try:
            tariff = read_urdb(path.read_bytes())
        except InputError:
            continue
        assert saved_again(web, town, tariff) == tariff, path.name
        kept += 1
    assert kept == 29


@pytest.mark.slow
def test_every_catalogue_tariff_survives_the_editor(web, town):
    for entry in catalogue().values():
        assert saved_again(web, town, entry.tariff) == entry.tariff, entry.key


def test_rare_tariff_features_survive_the_editor(web, town):
    tiers = (
        billing.EnergyTier(price_per_kwh=0.2, up_to_kwh_per_day=9, up_to_kwh_per_kw_per_day=2),
        billing.EnergyTier(price_per_kwh=-0.01),
    )
    tariff = replace(
        billing.flat_tariff(0.1),
        energy_periods=(billing.EnergyPeriod(name="A", tiers=tiers, sell_price_per_kwh=0.0),),
        tier_basis="period",
        hourly_prices_per_kwh=tuple(hour % 7 / 1e5 for hour in range(8760)),
        flat_demand_periods=(
            billing.DemandPeriod(
                name="B", tiers=(billing.DemandTier(price_per_kw=1),), per_day=True
            ),
        ),
        ratchet=billing.Ratchet(summer_months=(12, 1, 2, 7), summer_fraction=0.07),
        minimum_bill=billing.MinimumBill(per_day=1, per_year=90, limits_export_credit=True),
        fixed_per_year=-12,
        holidays=(billing.Holiday(name="May", month=5, weekday=0, nth=-1),),
        holiday_region="US-GA",
        riders=(
            billing.Rider(name="Z", basis="per_kw", rate=2, inside_city_limits=False, months=(3,)),
            billing.Rider(
                name="A", basis="fraction_of_subtotal", rate=0.07, waived_if_tax_exempt=True
            ),
        ),
        notes="Two\nlines",
    )
    assert saved_again(web, town, tariff) == tariff


def test_times_are_entered_as_rules_and_the_first_tariff_is_the_default(web, town):
    assert submit(web, url("tariffs-editor", town), **TWO_PERIODS).status_code == 302
    town.refresh_from_db()
    schedule = town.default_tariff.parsed.energy_schedule
    summer = (1,) * 14 + (0,) * 5 + (1,) * 5
    assert schedule.weekday == ((1,) * 24,) * 5 + (summer,) * 4 + ((1,) * 24,) * 3
    assert schedule.weekend == ((1,) * 24,) * 12
    submit(web, url("tariffs-editor", town), **TWO_PERIODS | {"name": "Second"})
    assert Portfolio.objects.get().default_tariff.name == "Mine"


def test_a_preview_bills_in_rider_order_and_saves_nothing(web, town):
    typed = {
        "name": "<b>Mine</b>",
        "fixed_per_month": "20",
        "energy-price_per_kwh": ["0.2", "0.1"],
        "energy-up_to_kwh": ["1,000", ""],
        "flat_demand-price_per_kw": "5",
        "riders-order": ["2", "1"],
        "riders-name": ["Levy", "Fund"],
        "riders-rate": ["10", "30"],
        "riders-basis": ["fraction_of_subtotal", "per_month"],
        "trial-monthly_kwh": "3000",
        "trial-billing_demand_kw": "10",
    }
    reply = submit(web, url("tariffs-editor", town), preview="1", **typed)
    month = (20 + 200 + 200 + 50 + 30) * 1.1
    assert reply.context["statement"].monthly_total == pytest.approx([month] * 12)
    assert "<b>" not in reply.text
    assert not town.tariff_set.exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"energy-price_per_kwh": ["0.3", "ten"]}, "Row 2, Price per kWh"),
        ({"energy-up_to_kwh": ["", "500"]}, "Row 2: The last tier"),
        ({"energy_times-period": ["Peak"]}, 'Row 1, Period: "Peak" has no price'),
        ({"energy_times-months": ["Juno"]}, "Row 1, Months"),
        ({"energy_times-to_hour": [""]}, "Row 1, To hour"),
        ({"energy_times-period": ["On-peak", "Off-peak"]}, '"On-peak" never applies'),
        ({"demand-period": ["A", "B"], "demand-price_per_kw": ["1", "2"]}, "have no times"),
        ({"holidays-name": ["Day"], "holidays-month": ["2"], "holidays-day": ["30"]}, "Row 1"),
        ({"holiday_region": "Atlantis"}, "No public holidays"),
        ({"monthly_fuel_per_kwh": "1 2"}, "12 values"),
        ({"hourly_prices_per_kwh": "1 2"}, "8,760"),
        ({"ratchet_summer_fraction": "95"}, "Enter the months"),
        ({"start_date": "2025-01-01", "end_date": "2024-01-01"}, "before the start"),
    ],
)
def test_an_error_names_its_place_and_keeps_what_was_typed(web, town, change, message):
    reply = submit(web, url("tariffs-editor", town), **TWO_PERIODS | change)
    errors = reply.context["form"].errors
    assert "__all__" not in errors
    assert message in " ".join(text for texts in errors.values() for text in texts)
    shown = FormValues(reply.text).values
    for name, typed in (TWO_PERIODS | change).items():
        typed = typed if isinstance(typed, list) else [typed]
        assert shown[name][: len(typed)] == typed
    assert not town.tariff_set.exists()


def test_uploaded_hourly_prices_are_kept_after_a_form_error(web, town):
    file = SimpleUploadedFile("p.csv", b"hour,$/MWh\n" + b"1,45.5\n" * 8760)
    address = url("tariffs-editor", town)
    reply = submit(web, address, hourly_file=file, **{"energy-price_per_kwh": "0"})
    assert list(reply.context["form"].errors) == ["name"]
    web.post(address, FormValues(reply.text).values | {"name": "Spot"})
    assert town.tariff_set.get().parsed.hourly_prices_per_kwh == (0.0455,) * 8760
    short = SimpleUploadedFile("p.csv", b"1\n2\n")
    assert "needs 8,760" in submit(web, address, hourly_file=short).text


def test_a_price_the_catalogue_and_a_file_each_add_a_tariff(web, town, shared_data):
    address = url("tariffs-new", town)
    web.post(address, {"source": "price", "price-name": "Flat", "price-price_per_kwh": "0.11"})
    assert town.tariff_set.get().parsed == billing.flat_tariff(0.11, name="Flat")
    chosen = {"catalogue-key": "georgia-power-plm-9", "catalogue-with_successors": "on"}
    web.post(address, {"source": "catalogue"} | chosen)
    first = town.tariff_set.get(catalogue_key="georgia-power-plm-9")
    assert first.superseded_by.superseded_by.name.startswith("PLM-18")
    for name, shown in (
        ("pge_e19", "is saved"),
        ("dixie_escalante_net_metering", "no energy price"),
    ):
        with (shared_data / f"tariffs/{name}.json").open("rb") as file:
            assert (
                shown in web.post(address, {"source": "file", "file-file": file}, follow=True).text
            )
    assert len(web.get(url("tariffs", town)).context["rows"]) == 5


def test_a_label_is_fetched_and_the_key_never_shown(web, town, settings):
    address, data = url("tariffs-new", town), {"source": "label", "label-label": LABEL}
    settings.OPENEI_API_KEY = ""
    assert "no OpenEI API key" in web.get(address).text
    settings.OPENEI_API_KEY = "not-a-real-key"
    with unreachable_url() as settings.OPENEI_URL:
        offline = web.post(address, data).text
    assert "could not be reached" in offline
    assert "not-a-real-key" not in offline
    rate = b'{"items": [{"name": "Fetched", "energyratestructure": [[{"rate": 0.1}]]}]}'
    with stand_in_server(Reply(rate)) as service:
        settings.OPENEI_URL = service.url
        web.post(address, data)
    assert service.requests[0][0] == "/utility_rates"
    assert "Fetched" in town.tariff_set.get().name


def test_a_viewer_may_try_a_tariff_and_an_outsider_finds_nothing(client, savannah, town, member):
    record, meter = savannah.default_tariff, Meter.objects.first()
    client.force_login(member(savannah, "viewer"))
    tried = client.get(url("tariff", savannah, record), {"trial-meter": meter.pk})
    assert tried.context["statement"].annual_total > 0
    for address in (
        *(
            url(name, savannah)
            for name in ("tariffs-new", "tariffs-editor", "export-rules-built-in")
        ),
        *(url(name, savannah, record) for name in ("tariffs-edit", "tariffs-delete")),
    ):
        assert client.post(address).status_code == 403
    client.force_login(member(town, "admin"))
    assert client.get(url("tariff", town, record)).status_code == 404
    own = add_tariff(town, tariff_record(billing.flat_tariff(0.1)))
    assert (
        client.get(url("tariff", town, own), {"trial-meter": meter.pk})
        .context["sample_form"]
        .errors
    )


def test_built_in_export_rules_are_copied_and_survive_the_form(web, town):
    assert web.get(url("export-rules-built-in", town)).status_code == 200
    for key, rule in export_rules().items():
        form = web.post(url("export-rules-built-in", town), {"key": key}).url
        assert submit(web, form).status_code == 302
        assert town.exportrule_set.latest("pk").parsed == rule
    assert "Net billing at" in web.get(url("export-rules", town)).text


def test_an_export_rule_is_checked_as_a_whole(web, town):
    typed = {"name": "Deal", "kind": "sell_all", "price_per_kwh": "0.1", "term_years": "20"}
    address = url("export-rules-new", town)
    assert "Enter the market price" in submit(web, address, **typed).text
    submit(
        web, address, market_price_per_kwh="0", escalation_fraction="2", true_up_month="", **typed
    )
    rule = town.exportrule_set.get().parsed
    assert (rule.escalation_fraction, rule.market_price_per_kwh, rule.true_up_month) == (
        0.02,
        0,
        None,
    )
