import pytest

from portfolio.data import snapshot
from portfolio.data.examples import example_records
from portfolio.models import Project, Role, RollOut
from portfolio.screening.technologies.lighting.columns import catalogue_modules
from tests.frontend.forms import submit

STREET = {"name": "Park path", "lighting_lamp_count": "10", "lighting_lamp_w": "30"}


@pytest.fixture
def facades(user):
    return snapshot.store(example_records("facade-lighting"), admin=user)


def test_the_tab_and_the_api_show_and_size_a_project(web, api, api_as, member, facades, screen):
    result = screen(facades).results.get(building="Trebinje facade")
    home = f"/portfolios/{facades.pk}/"
    tab = f"{home}facilities/{result.building_id}/lighting/"
    page = web.get(tab, {"hours": "8", "autonomy_days": "99", "growth_fractions": "7"}).text
    assert "24.1 W a metre" in page
    assert "The days of autonomy must be between" in page
    assert "$" not in page
    assert "out of range" in web.post(tab, {"target_loss_fraction": "80"}).text

    own = f"/api/v1/results/{result.pk}/lighting/"
    assert api.get(own).json()["parts"]["modules"] == 34
    assert api.get(f"{own}break-evens/").json()["wiring"] == pytest.approx(500 - result.npv)
    assert len(api.get(f"{own}grid/").json()["cells"]) == 12
    assert len(api.get(f"{own}grid/", {"hours": [5]}).json()["cells"]) == 4
    assert api.get(f"{own}grid/", {"hours": [50]}).status_code == 400
    costs = [each["life_cost"] for each in api.get(f"{own}cost-of-reliability/").json()["cheapest"]]
    assert costs == sorted(costs, reverse=True)
    sources = api.get("/api/v1/lighting-catalogue/").json()["price_sources"]
    assert sources["LiFePO4 100 Ah"]["standing"] == "stand-in"

    size, body = f"/api/v1/projects/{result.project_id}/size-lighting/", {"target_loss_fraction": 0}
    assert api_as(member(facades, Role.VIEWER)).post(size, body, format="json").status_code == 403
    choice = api.post(size, body, format="json").json()
    sized = screen(facades).results.get(building="Trebinje facade")
    assert sized.capital_cost == pytest.approx(choice["price"])
    assert sized.detail["lighting"]["weakest"]["dark_nights"] == 0


def test_the_form_keeps_the_built_in_catalogue_until_it_is_changed(web, facades):
    new = f"/portfolios/{facades.pk}/projects/new/?kind=lighting&building=none"
    assert "Enter the number and power" in submit(web, new).text
    assert "goes with" in submit(web, new, **STREET, lighting_dimmed_fraction="50").text
    assert "Choose one with a price" in submit(web, new, **STREET, lighting_module="KC1").text
    assert submit(web, new, **STREET).status_code == 302
    project = Project.objects.get(name="Park path")
    assert (project.lighting_modules, project.lighting_batteries) == (None, None)
    edit = f"/portfolios/{facades.pk}/projects/{project.pk}/"
    assert submit(web, edit, **{"lighting_modules-price": ["", "40"]}).status_code == 302
    project.refresh_from_db()
    assert [each.price for each in catalogue_modules(project)][:3] == [None, 40, None]


def test_in_dollars_the_user_prices_the_parts_and_the_tariff_prices_the_energy(
    web, savannah, screen
):
    hall = savannah.building_set.get(name="City Hall")
    new = f"/portfolios/{savannah.pk}/projects/new/?kind=lighting&building="
    assert "Enter the price of at least one" in submit(web, f"{new}none", **STREET).text
    prices = {"lighting_modules-price": ["50"], "lighting_batteries-price": ["900"]}
    for place in ("none", hall.pk):
        assert submit(web, f"{new}{place}", **STREET | prices).status_code == 302
    results = screen(savannah).results.filter(kind="lighting")
    assert [each.error for each in results] == ["", ""]
    shared, alone = results.get(building="City Hall"), results.get(building="Park path")
    assert alone.ledger.line("standing_charges_avoided").values[1] > 0
    assert "standing_charges_avoided" not in [line.key for line in shared.ledger.lines]
    assert (
        0 < shared.detail["lighting"]["price_per_kwh"] < alone.detail["lighting"]["price_per_kwh"]
    )


def test_a_roll_out_from_the_study_is_edited_and_finds_parity(web, api, facades):
    page = f"/portfolios/{facades.pk}/roll-outs/"
    assert "Enter your own figures" in web.get(page).text
    assert "1.09 to 150 GWh" in web.post(f"{page}add-built-in/", follow=True).text
    roll_out = RollOut.objects.get()
    potential = f"/api/v1/roll-outs/{roll_out.pk}/potential/"
    steady = api.get(potential).json()
    edit = f"{page}{roll_out.pk}/edit/"
    changes = {"price_decline_fraction": "5", "cost_per_kw": "2000", "kw_per_mwh": "2"}
    assert submit(web, edit, **changes).status_code == 302
    falling = api.get(potential).json()

    in_2030 = next(s for s in falling["scenarios"] if (s["name"], s["year"]) == ("A, lower", 2030))
    assert in_2030["size_mw"] == pytest.approx(672)
    assert in_2030["investment"] == pytest.approx(672_000 * 2000 * 0.95**18)
    assert in_2030["avoided_co2_t_per_year"] == pytest.approx(336_000 * 0.638)
    # Worked from the study: the present values of the parts, the energy, and wiring and upkeep.
    parts, energy, others = 13_455.6, 1_971.8 * 0.99, 1_746.2
    for found, kept in ((steady, 1), (falling, 0.95)):
        years = next(n for n in range(39) if energy * 1.06**n + others >= parts * kept**n)
        assert found["parity_year"] == 2012 + years

    refused = api.patch(f"/api/v1/roll-outs/{roll_out.pk}/", {"sectors": []}, format="json")
    assert refused.status_code == 400
