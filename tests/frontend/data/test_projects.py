import pytest

from portfolio.models import Building, Project
from portfolio.models.kinds import KINDS


def test_every_kind_is_offered_on_a_building_or_without_one(web, savannah):
    new = f"/portfolios/{savannah.pk}/projects/new/"
    chooser = web.get(new).text
    for kind in KINDS:
        assert f'value="{kind}"' in chooser
        for place in ("none", savannah.building_set.first().pk):
            assert web.get(new, {"kind": kind, "building": place}).status_code == 200
    assert web.get(new, {"kind": "fusion", "building": "none"}).status_code == 404

    before, url = Building.objects.count(), f"{new}?kind=wind&building=none"
    plant = {"name": "Ridge", "capital_cost": "2000000", "stated_annual_kwh": "2500000"}
    assert web.post(url, plant).status_code == 200
    assert Building.objects.count() == before
    assert web.post(url, plant | {"size_kw": "1000", "analysis_years": "20"}).status_code == 302
    project = Project.objects.get(name="Ridge")
    assert (project.kind, project.grid_only, project.building.name) == ("wind", True, "Ridge")
    assert web.get(f"/portfolios/{savannah.pk}/projects/{project.pk}/").status_code == 200


@pytest.mark.parametrize("size_kw", [500, None])
def test_api_gives_a_project_its_own_site_unless_it_is_refused(api, savannah, size_kw):
    body = {"portfolio": savannah.pk, "kind": "hydro", "name": "Weir", "size_kw": size_kw}
    response = api.post("/api/v1/projects/", body | {"stated_annual_kwh": 2e6}, format="json")
    assert response.status_code == (201 if size_kw else 400)
    assert Building.objects.filter(name="Weir").count() == bool(size_kw)
    assert Project.objects.filter(name="Weir", grid_only=True).count() == bool(size_kw)
