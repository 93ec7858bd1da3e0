"""The lists and forms of buildings and meters."""

from typing import Any

from frontend.common.forms.base import RecordForm, Section, fields_of, form_field
from frontend.common.records import Column, Resource
from portfolio.common import formatting
from portfolio.common.formatting import MISSING
from portfolio.models import Building, Meter

_BUILDING = (
    Section("Building", ("name", "use_type", "owner_type", "department", "address", "reference")),
    Section("Size", ("floor_area_m2", "floors", "roof_area_m2")),
    Section("Place", ("latitude", "longitude", "weather"), folded=True),
)
_METER = (
    Section("Meter", ("name", "number", "tariff", "export_rule")),
    Section("Use", ("annual_kwh", "annual_cost", "peak_kw", "monthly_kwh")),
    Section(
        "Prices from the bills", ("scale_tariff_to_bills", "avoidable_price_fraction"), folded=True
    ),
    Section(
        "Use through the day",
        ("load_method", "self_consumption_fraction", "self_consumption_gain_fraction"),
    ),
    Section(
        "Charges and taxes on own generation",
        ("generation_charge_per_kwh", "generation_charge_base", "export_tax_fraction"),
        folded=True,
    ),
    Section(
        "Account",
        ("voltage_level", "three_phase", "inside_city_limits", "tax_exempt"),
        folded=True,
        about="Some tariffs' fees and taxes depend on these.",
    ),
)


class BuildingForm(RecordForm):
    """A new building can be given its first meter in the same step."""

    sections = (_BUILDING[0], Section("Electricity", ("annual_kwh", "annual_cost")), *_BUILDING[1:])

    class Meta(RecordForm.Meta):
        model = Building
        fields = fields_of(_BUILDING)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk is None:
            for name in self.sections[1].fields:
                self.add_field(name, form_field(Meter._meta.get_field(name)))

    def save(self, commit: bool = True) -> Building:
        building = super().save()
        use = {name: self.cleaned_data.get(name) for name in self.sections[1].fields}
        if any(value is not None for value in use.values()):
            building.meters.create(portfolio=building.portfolio, **use)
        return building


class MeterForm(RecordForm):
    sections = _METER

    class Meta(RecordForm.Meta):
        model = Meter
        fields = fields_of(_METER)


def quantity_cell(value: float | None, unit: str, otherwise: str = MISSING) -> str:
    return otherwise if value is None else formatting.quantity(value, unit, "")


def _annual_use(meter: Meter) -> str:
    if meter.readings_digest:
        return "from readings"
    if meter.appliances and not (meter.monthly_kwh or meter.annual_kwh):
        return "from appliances"
    return quantity_cell(sum(meter.monthly_kwh) if meter.monthly_kwh else meter.annual_kwh, "kWh")


BUILDINGS = Resource(
    name="buildings",
    model=Building,
    form=BuildingForm,
    title="Buildings",
    noun="building",
    about="Each building needs a meter with its electricity use. All else can be estimated.",
    columns=(
        Column("Type of use", lambda b: b.get_use_type_display() or MISSING),
        Column("Department", lambda b: b.department or MISSING),
        Column("Floor area", lambda b: quantity_cell(b.floor_area_m2, "m²"), numeric=True),
        Column("Roof area", lambda b: quantity_cell(b.roof_area_m2, "m²"), numeric=True),
    ),
    search=("name", "reference", "address", "department"),
    list_template="data/buildings.html",
    form_template="data/building_form.html",
)
METERS = Resource(
    name="meters",
    model=Meter,
    form=MeterForm,
    title="Meters",
    noun="meter",
    about="A meter holds a building's use and tariff. The more is measured, the surer the result.",
    columns=(
        Column("Building", lambda m: m.building),
        Column("Tariff", lambda m: m.tariff or "the portfolio's"),
        Column("Annual use", _annual_use, numeric=True),
    ),
    related=("building", "tariff"),
    search=("name", "number", "building__name"),
    parent="building",
    form_template="data/meter_form.html",
)
