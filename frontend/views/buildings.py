"""The pages for buildings, meters and projects."""

from frontend.forms.buildings import BuildingForm, MeterForm
from frontend.forms.projects import ProjectForm
from frontend.views.records import Column, Resource
from portfolio.common import formatting
from portfolio.common.formatting import MISSING
from portfolio.models import Building, Meter, Project
from portfolio.models.projects import CostItem, ProjectKind
from records.shapes import parse


def _number(value: float | None, unit: str, otherwise: str = MISSING) -> str:
    return otherwise if value is None else formatting.quantity(value, unit, "")


def _annual_use(meter: Meter) -> str:
    if meter.readings_digest:
        return "from readings"
    if meter.appliances and not (meter.monthly_kwh or meter.annual_kwh):
        return "from appliances"
    return _number(sum(meter.monthly_kwh) if meter.monthly_kwh else meter.annual_kwh, "kWh")


def _price(project: Project) -> str:
    currency = project.portfolio.currency
    if project.capital_cost is not None:
        return formatting.money(project.capital_cost, currency)
    if project.cost_per_kw is not None:
        return formatting.quantity(project.cost_per_kw, "¤/kW", currency)
    if project.cost_items:
        items = parse(tuple[CostItem, ...], project.cost_items)
        return formatting.money(sum(item.gross(project.size_kw or 0) for item in items), currency)
    return "the scenario's" if project.kind == ProjectKind.PV else MISSING


def _size(project: Project) -> str:
    return _number(
        project.size_kw, "kW", "estimated" if project.kind == ProjectKind.PV else MISSING
    )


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
        Column("Floor area", lambda b: _number(b.floor_area_m2, "m²"), numeric=True),
        Column("Roof area", lambda b: _number(b.roof_area_m2, "m²"), numeric=True),
    ),
    search=("name", "reference", "address", "department"),
    list_template="buildings.html",
    form_template="building_form.html",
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
    form_template="meter_form.html",
)
PROJECTS = Resource(
    name="projects",
    model=Project,
    form=ProjectForm,
    title="Projects",
    noun="project",
    about="A building with no project is screened with an estimated rooftop system. One with "
    "several is ranked on its best.",
    columns=(
        Column("Building", lambda p: p.building),
        Column("Kind", lambda p: p.get_kind_display()),
        Column("Size", _size, numeric=True),
        Column("Price", _price, numeric=True),
    ),
    related=("building",),
    search=("name", "building__name"),
    parent="building",
    form_template="project_form.html",
)
