"""Small files whose right reading can be worked out by eye."""

import io
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from engine.checks import InputError
from portfolio.readers.meters import looks_like_meter_data, read_meters
from portfolio.readers.options import AmbiguousFileError, ReadOptions

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


def read(*lines, **options):
    content = "\n".join(lines).encode()
    assert looks_like_meter_data(content, "file.csv", ReadOptions())
    return read_meters(content, "file.csv", ReadOptions(**options))


def hourly(header, *rows, **options):
    return read(header, *(f"2023-06-14 {h:02}:00,{row}" for h, row in enumerate(rows)), **options)


def spans(file):
    readings = file.meters[0].readings("UTC")
    days = np.column_stack([readings.start_s, readings.end_s]).astype("datetime64[s]")
    return [f"{str(start)[:10]} {str(end)[:10]}" for start, end in days]


@pytest.mark.parametrize(
    ("header", "rows", "import_kwh", "export_kwh"),
    [
        ("start,kwh", ["1", "2"], 3, None),
        ("start,kwh", list(map(str, range(100, 110))), 1045, None),
        ("Time,Usage kWh", list(map(str, range(100, 110))), 1045, None),
        ("Time,kWh", list(map(str, range(100, 110))), 9, None),
        ("start,usage_k_wh", ["1", "2"], 3, None),
        ("start,kwh\n-,-", ["1", "2"], 3, None),
        ("Time,Use\n,Wh", ["1000", "2000"], 3, None),
        ("Time,Avg kW,Max kW,Min kW", ["2,3,1", "2,3,1"], 4, None),
        ("Time,kWh Del,kWh Rec", ["2,1", "2,1"], 4, 2),
        ("Zeit,1-1:1.29.0 [kWh],1-1:2.29.0 [kWh]", ["2,1", "2,1"], 4, 2),
        ("Time,Electricity:Facility [kW],Fans:Electricity [kW]", ["5,1", "5,1"], 10, None),
        ("start,value", ["1.5 kWh", "2 kWh"], 3.5, None),
        ("Time,Load (MW)", ["1", "2"], 3000, None),
        ("Time,Import kWh,Export kWh,Net kWh", ["5,0,5", "1,3,-2"], 6, 3),
        ("Time,Net (kWh)", ["5", "-2"], 5, 2),
        ("Time,Use kWh,Export kWh", ["5,0", "1,-3"], 6, 3),
        ("Time,kW,kWh,kVArh,PF,Temp (F)", ["9,1,7,0.9,70", "9,2,7,0.9,71"], 3, None),
        ("Time,Peak kWh,Off-peak kWh", ["1,0", "0,2"], 3, None),
        ("Time,Peak kWh,Off-peak kWh,Total kWh", ["1,0,1", "0,2,2"], 3, None),
        ("Time,Usage (kWh),Green power (kWh)", ["4,1", "4,1"], 8, None),
        ("Time,Electricity (kWh),Gas (kWh)", ["1,50", "2,50"], 3, None),
        ("Time,Consumption (kWh),Solar generation (kWh),Export (kWh)", ["4,9,1", "4,9,1"], 8, 2),
        ("Zeit,Bezug [Wh],Einspeisung [Wh]", ["500,0", "250,100"], 0.75, 0.1),
        ("Zeit,Zählerstand (kWh)", ["99990", "99996", "3", "8"], 18, None),
        ("Time,Meter reading (kWh)", ["500", "510", "0", "530", "535"], 35, None),
        ("Time,Register kWh,Usage kWh", ["500,10", "510,5"], 15, None),
        ("Time,A+ (kWh),A- (kWh),R+ (kvarh)", ["2,1,7", "2,1,7"], 4, 2),
        ("Time,+A [kW],-A [kW]", ["2,1", "2,1"], 4, 2),
        ("Time,Phase A kWh,Phase B kWh,Phase C kWh", ["1,2,3", "1,2,3"], 12, None),
        ("Time,Consumed (kWh),Imported from grid (kWh)", ["9,4", "9,4"], 8, None),
        ("Time,Actual kWh,Baseline kWh,Savings kWh", ["4,5,1", "3,5,2"], 7, None),
        ("Einheit,kW\nZeit,Wert,Status", ["4,W", "3,W"], 7, None),
        ("Time,Electricity ('000 kWh)", ["1.5", "0.5"], 2000, None),
        ("Time,Thousand Oaks Library (1000) kWh", ["1.5", "0.5"], 2, None),
        ("start,kwh", [*"1212121212", "-999", "99999999"], 15, None),
        ("start,kwh", [*["800", "700"] * 5, "999"], 8499, None),
    ],
)
def test_columns(header, rows, import_kwh, export_kwh):
    file = hourly(header, *rows)
    assert len(file.meters) == 1
    assert (file.import_kwh, file.export_kwh) == pytest.approx((import_kwh, export_kwh))


def test_meters_in_columns_leave_out_their_total():
    file = hourly("Time,Library kWh,Water Works kWh,Total kWh", "1,10,11", "2,20,22")
    assert {m.name: m.import_kwh for m in file.meters} == {"Library kWh": 3, "Water Works kWh": 30}


def test_total_column_is_recognised_by_its_values():
    rows = (f"{a},{a % 3 + 1},{a + a % 3 + 1}" for a in (5, 9, 2, 30, 17, 11, 24))
    file = hourly("Time,Hall (kWh),Pool (kWh),City (kWh)", *rows)
    assert [meter.name for meter in file.meters] == ["Hall (kWh)", "Pool (kWh)"]


def test_rows_with_repeated_times_are_directions_or_separate_meters():
    rows = [f"2023-06-14 0{h}:00,{way},{v}" for h in range(3) for way, v in ("D2", "R1")]
    file = read("Time,Flow direction,kWh", *rows)
    assert (file.import_kwh, file.export_kwh) == (6, 3)
    assert "each value under Ident" in read("Time,Ident,kWh", *rows).warnings[0]


def test_bills_in_daily_means_and_pence():
    file = read("Month,kWh/day,Cost (p)", "Jan 2023,10,9000", "Feb 2023,20,15000")
    assert file.import_kwh == 31 * 10 + 28 * 20
    assert file.meters[0].readings("UTC").cost.tolist() == [90, 150]


def test_unresolvable_ambiguities_warn():
    assert "multiplier of 40" in hourly("Meter multiplier,40\nstart,kwh", "2", "1").warnings[0]
    hours = pd.date_range("2023-06-01", periods=200, freq="h")
    rows = (f"{hour},{5000 if at == 50 else 1 + at % 3}" for at, hour in enumerate(hours))
    assert "largest reading, 5,000 kWh" in read("start,kwh", *rows).warnings[0]
    with pytest.raises(InputError, match="more cells than the header"):
        hourly("Time,Usage (kWh)", "12,345", "11,002", "9,871")


@pytest.mark.parametrize("header", ["Meter", "Building", "Anlage"])
def test_meters_in_rows(header):
    rows = [f"{m},2023-06-14 0{h}:00,{v}" for h in range(3) for m, v in (("A", 1), ("B", 2))]
    file = read(f"{header},start,kwh", *rows)
    assert {m.name or m.building: m.import_kwh for m in file.meters} == {"A": 3, "B": 6}


def test_meters_in_blocks():
    rows = [f"2023-06-14 0{hour}:00,1" for hour in range(3)]
    file = read("Meter: A", "start,kwh", *rows, "Meter: B", "start,kwh", *rows[:2])
    assert {meter.name: meter.import_kwh for meter in file.meters} == {"A": 3, "B": 2}


def test_kw_rows_beside_kwh_rows_are_not_counted():
    rows = [
        f"2023-06-14 0{hour}:00,2,{unit}" for hour in range(3) for unit in ("KWH", "KW", "KVARH")
    ]
    assert read("Time,Value,UOM", *rows).import_kwh == 6


def test_row_per_day_layout_needs_every_interval_column():
    def day(numbers):
        return "Date," + ",".join(f"kWh_{n}" for n in numbers), "2023-06-14," + ",".join(
            map(str, numbers)
        )

    readings = read(*day(range(48, 0, -1))).meters[0].readings("UTC")
    assert readings.import_kwh.tolist() == list(range(1, 49))
    with pytest.raises(InputError, match="47 numbered columns"):
        read(*day(range(1, 48)))


def test_gaps_and_overlaps_warn():
    file = read(
        "Start,End,kWh",
        "2023-01-01,2023-01-31,1",
        "2023-01-20,2023-02-28,1",
        "2023-04-01,2023-04-30,1",
    )
    assert "31.0 days" in file.warnings[0]
    assert "overlap" in file.warnings[1]


def test_column_per_month_layout():
    file = read(
        "Electricity use in kWh",
        "Building," + ",".join(f"{month} 2023" for month in MONTHS) + ",Total",
        "Library" + ",100" * 12 + ",1200",
        "Pool" + ",300" * 12 + ",3600",
        "Total" + ",400" * 12 + ",4800",
    )
    assert {m.building: m.import_kwh for m in file.meters} == {"Library": 1200, "Pool": 3600}


@pytest.mark.parametrize(
    "lines",
    [
        ["Start,End,kWh", "2023-01-15,2023-02-13,1", "2023-02-14,2023-03-15,2"],
        ["From,To,kWh", "2023-01-15,2023-02-14,1", "2023-02-14,2023-03-16,2"],
        ["Billing period,kWh", "1/15/2023 - 2/13/2023,1", "2/14/2023 - 3/15/2023,2"],
        ["Read date,Billing days,kWh", "2023-02-14,30,1", "2023-03-16,30,2"],
        [
            "Bill date,Service from,Service to,kWh",
            "2023-02-20,2023-01-15,2023-02-13,1",
            "2023-03-20,2023-02-14,2023-03-15,2",
        ],
        ["Date,Meter reading (kWh)", "2023-01-15,100", "2023-02-14,101", "2023-03-16,103"],
        [
            "Start,End,Previous read (kWh),Current read (kWh)",
            "2023-01-15,2023-02-14,100,101",
            "2023-02-14,2023-03-16,101,103",
        ],
    ],
)
def test_bill_periods(lines):
    file = read(*lines)
    assert spans(file) == ["2023-01-15 2023-02-14", "2023-02-14 2023-03-16"]
    assert file.import_kwh == 3


@pytest.mark.parametrize(
    "lines",
    [
        ["Month,kWh", "January,1", "February,2", "Total,3"],
        ["Monat;Verbrauch (kWh)", "Januar 2023;1", "Februar 2023;2"],
        ["Year,Month,kWh", "2023,1,1", "2023,2,2"],
        ["Month,kWh", "1,1", "2,2"],
        ["Month,2023 (kWh),2024 (kWh)", "Jan,1,", "Feb,2,"],
        ["Building,Jan kWh,Feb kWh,Mar kWh", "Pool,1,2,"],
        ["Year,Month,kWh", "2023,Jan,1", "2023,Feb,2"],
        ["Date,kWh", "2023-01-31,1", "2023-02-28,2"],
        ["start,kwh", "2023-01-01,1", "2023-02-01,2"],
    ],
)
def test_calendar_months(lines):
    assert spans(read(*lines, year=2023)) == ["2023-01-01 2023-02-01", "2023-02-01 2023-03-01"]


@pytest.mark.parametrize(
    "header",
    [
        "Start Date (Required),End Date (Required),Usage (kWh),Cost,Demand (kW),Demand Cost",
        "Start,End,Billed kWh,Total Bill Amount ($),Billed Demand,Tax Amount ($)",
        "Start,End,Energy (kWh),Total cost,Peak (kW),Cost per kWh",
        "Von,Bis,Verbrauch kWh,Betrag EUR,Leistung kW,Preis ct/kWh",
    ],
)
def test_bills_keep_cost_and_demand(header):
    readings = (
        read(header, '1/15/2023,2/14/2023,"12,400","$1,500.25",48,7').meters[0].readings("UTC")
    )
    assert (readings.import_kwh, readings.cost, readings.demand_kw) == (12400, 1500.25, 48)


def test_portfolio_manager_template():
    file = read(
        "Portfolio Manager ID (Pre-filled),Property Name (Pre-filled),Meter ID (Pre-filled),"
        "Meter Name (Pre-filled),Meter Type (Pre-filled),Start Date (Required),End Date (Required),"
        "Quantity (Required),Meter Unit (Pre-filled),Cost (Optional)",
        "7,Hall,71,Main,Electric - Grid,1/1/2023,1/31/2023,3412,kBtu (thousand Btu),90",
        "7,Hall,72,Boiler,Natural Gas,1/1/2023,1/31/2023,50,therms,60",
        "7,Hall,73,Roof,Electric - Solar,1/1/2023,1/31/2023,50,kWh (thousand Watt-hours),0",
    )
    (meter,) = file.meters
    assert (meter.name, meter.number, meter.building, meter.building_id) == (
        "Main",
        "71",
        "Hall",
        "7",
    )
    assert meter.import_kwh == pytest.approx(1000)


@pytest.mark.parametrize(
    "lines",
    [
        ["Date,Gas (kWh)", "2023-01-01,5", "2023-01-02,5"],
        ["Date,Usage (therms)", "2023-01-01,5", "2023-01-02,5"],
        ["Type,Date,Usage,Units", "Natural gas usage,2023-01-01,5,therms"],
        ["Resource,Gas", "Date,Usage (kWh)", "2023-01-01,5", "2023-01-02,5"],
    ],
)
def test_gas_is_refused(lines):
    with pytest.raises(InputError, match=r"gas.* no electricity"):
        read(*lines)


def test_a_missing_unit_is_asked_for():
    with pytest.raises(AmbiguousFileError, match="--unit"):
        hourly("Time,Usage", "500", "700")
    assert hourly("Time,Usage", "500", "700", unit="Wh").import_kwh == pytest.approx(1.2)


def test_detected_settings_can_be_overridden():
    lines = ("Time,Usage (kWh),Green power (kWh)", "4,1", "4,1")
    assert hourly(*lines).understood.columns == {"start": "Time", "kwh": "Usage (kWh)"}
    file = hourly(*lines, columns={"kwh": "green power (kwh)"}, stamps="end", clock="utc")
    assert file.import_kwh == 2
    assert file.meters[0].first_start == datetime(2023, 6, 13, 23)


def test_bad_rows_are_reported_by_number():
    rows = [f"2023-06-14 {hour:02}:00,1" for hour in range(10)]
    rows[0], rows[5] = "2023-06-41 00:00,1", "2023-06-14 05:00,lots"
    file = read("Title", "", "start,kwh", *rows)
    assert [problem.row for problem in file.problems] == [4, 9]
    assert file.import_kwh == 8


def test_duplicate_rows_count_once_and_conflicting_rows_are_refused():
    rows = [f"2023-06-14 {hour:02}:00,{hour % 3}" for hour in range(6)]
    assert read("start,kwh", *rows, *rows).import_kwh == 6
    with pytest.raises(InputError, match="share their time"):
        read("start,kwh", *rows, *(row + "7" for row in rows))


def test_power_is_converted_correctly_when_the_step_changes():
    starts = [
        *pd.date_range("2023-06-14", periods=8, freq="h"),
        *pd.date_range("2023-06-14 08:00", periods=16, freq="15min"),
    ]
    assert read("start,kW", *(f"{start},10" for start in starts)).import_kwh == 120


@pytest.mark.parametrize("zone", ["Europe/Madrid", "America/New_York", "Europe/London"])
@pytest.mark.parametrize("wide", [False, True])
def test_hours_counted_from_midnight_on_days_of_23_and_25(zone, wide):
    hours = pd.date_range("2023-03-01", "2023-11-30", freq="h", tz=zone, inclusive="left")
    values = pd.Series(np.arange(hours.size) % 7 + 1)
    days = values.groupby(hours.strftime("%d/%m/%Y"), sort=False)
    if wide:
        lines = ["Fecha;" + ";".join(f"kWh {n}" for n in range(1, 26))]
        lines += [f"{day};" + ";".join(map(str, part)) for day, part in days]
    else:
        lines = ["Fecha;Hora;Consumo_kWh"]
        lines += [f"{day};{n};{v}" for day, part in days for n, v in enumerate(part, start=1)]
    readings = read(*lines).meters[0].readings(zone)
    np.testing.assert_array_equal(readings.start_s, hours.as_unit("s").asi8)
    np.testing.assert_array_equal(readings.import_kwh, values)


@pytest.mark.parametrize(("count", "minutes"), [(8760, 60), (8784, 60), (17520, 30), (35040, 15)])
def test_a_bare_column(count, minutes):
    (meter,) = read("Load (kW)", *["2.5"] * count).meters
    assert meter.step_minutes == minutes
    assert meter.import_kwh == pytest.approx(2.5 * count * minutes / 60)


def test_a_bare_column_without_a_unit():
    assert "read as kWh" in read(*["2.5"] * 8760).warnings[0]
    with pytest.raises(AmbiguousFileError):
        read(*["2.5"] * 35040)
    with pytest.raises(InputError, match="8,759 values"):
        read(*["2.5"] * 8759)


def test_undated_year_is_aligned_to_weekends():
    hours = pd.date_range("2017-01-01", periods=8760, freq="h")
    file = read("kWh", *("1" if hour.weekday() > 4 else "5" for hour in hours))
    assert file.meters[0].first_start.weekday() == hours[0].weekday()


def test_a_workbook_with_notes_and_a_sheet_a_year():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd/mm/yy hh:mm"}) as book:
        book.add_worksheet("Notes").write_row(0, 0, ["Exported for the council"])
        for year in (2022, 2023):
            sheet = book.add_worksheet(str(year))
            sheet.write_row(0, 0, ["Time", "kWh"])
            for hour in range(24):
                sheet.write_row(hour + 1, 0, [datetime(year, 3, 4, hour), 1.125])
    (meter,) = read_meters(content.getvalue(), "use.xlsx", ReadOptions()).meters
    assert (meter.import_kwh, meter.first_start) == (54, datetime(2022, 3, 4))


def green_button(*entries):
    return "<feed>" + "".join(f"<entry><content>{e}</content></entry>" for e in entries) + "</feed>"


def test_a_green_button_summary_gives_a_bill_but_is_not_added():
    period = "<timePeriod><duration>3600</duration><start>1672531200</start></timePeriod>"
    reading = f"<IntervalReading>{period}<value>1500</value></IntervalReading>"
    file = read(
        green_button(
            "<ReadingType><uom>72</uom></ReadingType>",
            f"<IntervalBlock>{reading}</IntervalBlock>",
            "<UsageSummary><billingPeriod><duration>2678400</duration><start>1672531200</start>"
            "</billingPeriod><billLastPeriod>12345000</billLastPeriod>"
            "<overallConsumptionLastPeriod><powerOfTenMultiplier>3</powerOfTenMultiplier>"
            "<uom>72</uom><value>900</value></overallConsumptionLastPeriod></UsageSummary>",
        )
    )
    readings = file.meters[0].readings("UTC")
    assert file.import_kwh == 1.5
    assert (readings.import_kwh[1], readings.cost[1]) == pytest.approx((900, 123.45))


def test_xml_entities_are_refused():
    with pytest.raises(InputError, match="entities"):
        read(
            '<!DOCTYPE feed [<!ENTITY a "1">]>' + green_button("<IntervalBlock>&a;</IntervalBlock>")
        )
