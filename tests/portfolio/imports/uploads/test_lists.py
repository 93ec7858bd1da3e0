import pytest

from portfolio.data import snapshot
from portfolio.imports.uploads import jobs as handlers
from portfolio.jobs import queue
from portfolio.models import Job, Meter, Project

HEADER = "name,use_type,annual_kwh"


def uses(city):
    return dict(city.meter_set.values_list("building__name", "annual_kwh"))


def test_preview_changes_nothing_until_the_commit(city, send, api, settled):
    upload = send(f"{HEADER}\nDepot,warehouse,5000\n", commit=False)
    assert (upload["status"], upload["effects"]) == ("ready", ["1 building added"])
    assert upload["preview"]["annual_kwh"] == 5000
    assert not uses(city)
    upload = settled(api.post(f"/api/v1/uploads/{upload['id']}/commit/"))
    assert (upload["status"], upload["imported_by"]) == ("imported", "admin")
    assert uses(city) == {"Depot": 5000}


def test_reimport_changes_nothing_even_with_duplicate_names(city, send):
    text = f"{HEADER},size_kw,tariff\nPump,,10,5,0.14\nPump,,20,,0.14\nShed,,-5,,PLM-18\n"
    send(text)
    city.refresh_from_db()
    before, changed_at = snapshot.take(city), city.inputs_changed_at
    assert send(text)["effects"] == ["3 buildings already the same"]
    city.refresh_from_db()
    assert (snapshot.take(city), city.inputs_changed_at) == (before, changed_at)


def test_job_delivered_twice_imports_once(city, listed):
    before, job = snapshot.take(city), Job.objects.get(kind="read_upload")
    handlers.commit(job, lambda fraction: None)
    queue.execute(job.pk)
    assert snapshot.take(city) == before


def test_failed_import_is_rolled_back(city, send, monkeypatch):
    def fail(*args, **kwargs):
        raise RuntimeError

    monkeypatch.setattr(Project._default_manager, "bulk_create", fail)
    upload = send(f"{HEADER},size_kw\nDepot,warehouse,5000,10\n")
    assert upload["status"] == "failed"
    assert "fault of its own" in upload["error"]
    assert not city.building_set.exists()


def test_bad_rows_are_all_reported_and_skipped_only_on_request(city, send, answer):
    upload = send(f"{HEADER},size_kw\nA,office,lots,\nB,office,20,\nC,office,30,0\n")
    assert [problem["row"] for problem in upload["preview"]["problems"]] == [2, 4]
    assert not uses(city)
    assert answer(upload, "Leave them out")["status"] == "imported"
    assert uses(city) == {"B": 20}


def test_buildings_are_updated_only_where_agreed(city, listed, send, undo):
    text = "id,name,use_type,annual_kwh\nB-100,Main Library,library,1\n,TOWN HALL,office,2\n"
    asked = send(text)
    assert asked["questions"][0]["setting"] == "choices.existing"
    assert "annual use: 120,000 → 1 kWh" in asked["preview"]["differences"][0]["changes"]
    updated = send(text, existing="update", keep_rows=[3])
    assert uses(city) == {"Main Library": 1, "Town Hall": 300000}
    assert "later work would be lost" in undo(listed).json()["detail"]
    assert undo(updated).status_code == 200
    assert uses(city) == {"Central Library": 120000, "Town Hall": 300000}


def test_same_name_with_another_reference_is_a_new_building(city, listed, send):
    send("id,name,use_type,annual_kwh\nB-300,Town Hall,office,7\n")
    assert city.building_set.filter(name="Town Hall").count() == 2


def test_tariff_column_is_matched_priced_or_asked(city, send, answer):
    upload = send(f"{HEADER},tariff\nA,office,1,PLM-18\nB,office,1,$0.14/kWh\nC,office,1,6\n")
    assert '"6"' in upload["questions"][0]["text"]
    answer(upload, "default tariff")
    a, b, c = (meter.tariff for meter in city.meter_set.all())
    assert "plm-18" in a.catalogue_key
    assert b.parsed.energy_periods[0].tiers[0].price_per_kwh == 0.14
    assert c is None


def test_filter_year_and_use_types_can_be_corrected(city, send):
    text = (
        "name,owner,use_type,year,annual_kwh\nA,City,Kiln,2020,1\nA,City,Kiln,2021,2\n"
        "B,Other,office,2020,3\n"
    )
    assert send(text, commit=False)["preview"]["column_values"]["owner"] == [
        ["City", 2],
        ["Other", 1],
    ]
    send(text, options={"keep": {"owner": "city"}, "year": 2020}, use_types={"Kiln": "warehouse"})
    assert uses(city) == {"A": 1}
    assert city.building_set.values_list("use_type", "guessed_from").get() == ("warehouse", "")


def test_undo_restores_the_portfolio_and_allows_another_import(city, send, undo, api, settled):
    before = snapshot.take(city)
    upload = send(f"{HEADER},size_kw,tariff\nA,office,1,5,0.2\n")
    assert settled(undo(upload))["status"] == "ready"
    assert snapshot.take(city) == before
    assert undo(upload).status_code == 400
    settled(api.post(f"/api/v1/uploads/{upload['id']}/commit/"))
    assert uses(city) == {"A": 1}


@pytest.mark.parametrize("later", ["edit", "addition"])
def test_undo_refuses_to_destroy_later_work(city, listed, undo, later):
    hall = city.building_set.get(name="Town Hall")
    if later == "edit":
        hall.floors = 3
        hall.save()
    else:
        Meter.objects.create(portfolio=city, building=hall)
    before = snapshot.take(city)
    assert "Town Hall" in undo(listed).json()["detail"]
    assert snapshot.take(city) == before


def test_large_list_is_written_in_bulk(city, send, shared_data, django_assert_max_num_queries):
    with django_assert_max_num_queries(300):
        send(shared_data / "buildings/seattle_2016_benchmarking.csv")
    assert city.building_set.count() == 3376


def test_portfolio_manager_download_imports_its_bills(city, send, undo, shared_data):
    path = shared_data / "buildings/portfolio_manager_property_export.xlsx"
    upload = send(path)
    assert upload["status"] == "imported"
    assert city.meter_set.exclude(readings_digest="").exists()
    before = snapshot.take(city)
    assert send(path)["status"] == "imported"
    assert snapshot.take(city) == before
    assert undo(upload).status_code == 200
    assert not city.building_set.exists()


def test_preview_page_summarises_the_file_and_offers_use_type_choices(web, city, send):
    rows = "A,office,1.5,900\nB,office,2.5,9000"
    upload = send(f"name,type,Electricity (thousand kWh),area m2\n{rows}", commit=False)
    listing = web.get(f"/portfolios/{city.pk}/uploads/").text
    assert "A list of 2 buildings, with 4,000 kWh a year." in listing
    assert "multiplied by 1,000" in listing
    page = web.get(f"/portfolios/{city.pk}/uploads/{upload['id']}/").text
    assert page.count('name="use_text"') == 1
    assert "Small office, Medium office" in page
