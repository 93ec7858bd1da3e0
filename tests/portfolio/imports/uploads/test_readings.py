from datetime import UTC, datetime

import pytest

from engine.readings import Readings
from portfolio.data import snapshot
from portfolio.models import Portfolio, Series


def hours(*kwh, first=0):
    rows = (f"2024-03-01T{first + at:02}:00,{value}\n" for at, value in enumerate(kwh))
    return "start,kwh\n" + "".join(rows)


def meters(*rows, header="building,meter number"):
    lines = (f"{row},2024-03-01T0{at}:00,{n + 1}\n" for n, row in enumerate(rows) for at in "012")
    return f"{header},start,kwh\n" + "".join(lines)


def stored(meter):
    meter.refresh_from_db()
    return Readings.from_arrays(Series.load(meter.portfolio_id, meter.readings_digest))


@pytest.fixture
def meter(city, listed):
    return city.meter_set.get(building__name="Town Hall")


def test_readings_go_onto_the_meter_that_has_only_a_total(city, meter, send):
    send(hours(1, 2, 3), "town hall.csv")
    assert city.meter_set.count() == 2
    assert stored(meter).start_s[0] == datetime(2024, 3, 1, 5, tzinfo=UTC).timestamp()
    assert meter.annual_kwh == 300000


def test_fuzzy_match_is_only_suggested(city, meter, send):
    upload = send(meters("Town Hal,4711"))
    (match,) = upload["preview"]["matches"]
    assert (upload["status"], match["goes_to"]) == ("needs_input", None)
    assert match["suggestions"][0]["target"] == f"meter:{meter.pk}"
    send(meters("Town Hal,4711"), meters={match["key"]: f"meter:{meter.pk}"})
    assert len(stored(meter)) == 3
    by_number = send(meters("4711", header="meter number"), commit=False)
    assert by_number["preview"]["matches"][0]["meter"] == meter.pk


def test_same_file_again_finds_its_meter_and_changes_nothing(city, meter, send):
    send(hours(1, 2, 3), meter=meter.pk)
    before = snapshot.take(city)
    assert send(hours(1, 2, 3))["effects"] == ["3 readings already stored"]
    assert snapshot.take(city) == before


@pytest.mark.parametrize(("words", "kwh"), [("Keep", [1, 2, 3, 9]), ("Replace", [1, 2, 8, 9])])
def test_overlap_needs_a_choice_and_imports_are_undone_newest_first(
    meter, send, answer, undo, words, kwh
):
    first = send(hours(1, 2, 3), meter=meter.pk)
    second = send(hours(2, 8, 9, first=1), meter=meter.pk)
    assert stored(meter).import_kwh.tolist() == [1, 2, 3]
    answer(second, words)
    assert stored(meter).import_kwh.tolist() == kwh
    assert undo(first).status_code == 400
    assert undo(second).status_code == 200
    assert stored(meter).import_kwh.tolist() == [1, 2, 3]
    assert undo(first).status_code == 200
    meter.refresh_from_db()
    assert not meter.readings_digest


def test_several_meters_share_a_building_and_the_rest_get_new_ones(city, meter, send, answer):
    text = meters("Town Hall,1001", "Town Hall,1002", "Pool,1003", "Pool,1004")
    answer(send(text), "new building")
    found = city.meter_set.exclude(number="").order_by("number")
    assert [each.building.name for each in found] == ["Town Hall", "Town Hall", "Pool", "Pool"]
    assert (found[1].pk, found[1].annual_kwh) == (meter.pk, None)
    assert send(text, "renamed.csv")["effects"] == ["12 readings already stored"]
    assert city.building_set.count() == 3


def test_overlapping_meters_cannot_be_merged_into_one(meter, send):
    both = dict.fromkeys(("A / 1001", "B / 1002"), f"meter:{meter.pk}")
    upload = send(meters("A,1001", "B,1002"), meters=both, overlap="replace")
    assert "cover the same time" in upload["questions"][0]["text"]


def test_export_only_readings_do_not_replace_an_annual_total(meter, send):
    export = hours(1, 2, 3).replace("kwh", "export kwh")
    assert send(export, meter=meter.pk)["effects"] == ["1 meter skipped"]
    send(hours(4, 5, 6), meter=meter.pk)
    send(export, meter=meter.pk)
    assert stored(meter).export_kwh.tolist() == [1, 2, 3]


def test_time_zone_is_asked_only_if_it_cannot_be_inferred(city, meter, send):
    Portfolio.objects.update(time_zone="")
    asked = send(hours(1, 2, 3), meter=meter.pk)
    assert asked["questions"][0]["setting"] == "choices.site_time_zone"
    told = send(hours(1, 2, 3), meter=meter.pk, site_time_zone="Asia/Tokyo", commit=False)
    assert told["preview"]["matches"][0]["time_zone"] == "Asia/Tokyo"
    city.building_set.update(latitude=52.52, longitude=13.4)
    send(hours(1, 2, 3), meter=meter.pk)
    assert stored(meter).start_s[0] == datetime(2024, 2, 29, 23, tzinfo=UTC).timestamp()


def test_ambiguity_is_a_question_in_plain_words(meter, send, answer):
    upload = send("date,kwh\n03/04/2024 00:00,1\n03/04/2024 01:00,2\n", meter=meter.pk)
    (question,) = upload["questions"]
    assert question["setting"] == "options.date_order"
    assert "--" not in question["text"]
    day_first = next(a for a in question["answers"] if a["patch"]["options"]["date_order"] == "dmy")
    assert answer(upload, day_first["label"])["status"] == "imported"
    assert stored(meter).start_s[0] == datetime(2024, 4, 3, 4, tzinfo=UTC).timestamp()


def test_fuzzy_match_ignores_different_numbers_and_single_shared_words(city, send):
    send("name,annual_kwh\nFire Station 4,5\nAugusta Street Depot,0\nTown Hall,5", "list.csv")
    file = meters("Fire Station 7,1", "East Street Pool,2", "Town Hall 2 Bay Street,3")
    matches = send(file)["preview"]["matches"]
    offered = [{each["label"].split(":")[0] for each in match["suggestions"]} for match in matches]
    assert offered == [set(), set(), {"Town Hall"}]


def test_preview_excludes_zero_consumption_and_ends_on_the_last_day(send):
    listed = send("name,annual_kwh\nA,5\nB,0\nC,-1\nD,", "list.csv")
    assert listed["preview"]["with_electricity"] == 1
    bills = send("Month,kWh\nJan 2023,10\nFeb 2023,20")
    assert "from 1 January 2023 to 28 February 2023" in bills["preview"]["headline"]


def test_readings_far_from_the_entered_total_warn(meter, send):
    def warnings(unit):
        bills = f"Month,{unit}\nJan 2023,31000\nFeb 2023,28000"
        return " ".join(send(bills, commit=False, meter=meter.pk)["preview"]["warnings"])

    assert warnings("kWh") == ""
    assert "Town Hall (365 for 300,000 kWh)" in warnings("Wh")


def test_implausible_specific_yield_warns(meter, send):
    def warnings(size_kw):
        text = "year,annual yield (MWh)\n2021,1500"
        upload = send(text, commit=False, building=meter.building_id, size_kw=size_kw)
        return " ".join(upload["preview"]["warnings"])

    assert warnings(1000) == ""
    assert "1,500,000 kWh a year for each kW" in warnings(1)
