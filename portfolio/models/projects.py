"""A candidate investment on a building or a site."""

from functools import cache

from django.core.exceptions import ValidationError
from django.db import models

from engine.pv_system import MODULES
from portfolio.models.assumptions import Assumptions
from portfolio.models.battery import Battery
from portfolio.models.kinds import DEFAULT_KIND, KINDS, ProjectKind, kind_choices
from portfolio.models.project_costs import CostFields
from portfolio.models.project_review import REVIEW_FIELDS, ReviewFields
from portfolio.models.series import DigestField
from records.base import Record, is_given
from records.fields import FractionField, QuantityField, VersionedJSONField


class Mounting(models.TextChoices):
    FREE = "free", "Free-standing"
    ROOF = "roof", "On the roof, with an air gap"
    INTEGRATED = "integrated", "Built into the roof"
    CARPORT = "carport", "Carport"


def module_choices() -> list[tuple[str, str]]:
    return [(key, module.label) for key, module in MODULES.items()]


class Project(Assumptions, CostFields, ReviewFields):
    """Holds the fields that kinds share. Each kind adds its own: see `ProjectKind.columns`."""

    building = models.ForeignKey("portfolio.Building", models.CASCADE, related_name="projects")
    name = models.CharField(max_length=200, default="Rooftop PV")
    kind = models.CharField(max_length=20, choices=kind_choices, default=DEFAULT_KIND)

    meter = models.ForeignKey(
        "portfolio.Meter",
        models.SET_NULL,
        null=True,
        blank=True,
        help_text="The meter it feeds. If empty, the building's largest.",
    )
    grid_only = models.BooleanField(
        "feeds only the grid",
        default=False,
        help_text="It stands behind no meter, and sells all its energy under its export rule.",
    )
    tariff_after = models.ForeignKey(
        "tariffs.Tariff",
        models.RESTRICT,
        null=True,
        blank=True,
        verbose_name="move to tariff",
        help_text="The saving from the move is shown apart.",
    )
    export_rule = models.ForeignKey(
        "tariffs.ExportRule",
        models.RESTRICT,
        null=True,
        blank=True,
        help_text="If empty, the meter's or the tariff's.",
    )

    size_kw = QuantityField(
        "size",
        null=True,
        blank=True,
        low=0.001,
        high=5e6,
        unit="kW",
        help_text="The DC rating of the first array. If empty, it is estimated from the roof.",
    )
    is_best_size = models.BooleanField(
        default=False,
        editable=False,
        help_text="The next size search replaces it. A change of its size or name ends that.",
    )
    size_assumed = models.BooleanField(
        default=False,
        editable=False,
        help_text="A size search found its size on an assumed roof. A change of size ends that.",
    )
    tilt_deg = QuantityField(
        "tilt", null=True, blank=True, high=90, unit="°", help_text="Flat is 0, upright is 90."
    )
    azimuth_deg = QuantityField(
        "direction",
        null=True,
        blank=True,
        high=360,
        unit="°",
        help_text="By compass: east is 90, south 180, west 270.",
    )
    mounting = models.CharField(max_length=20, blank=True, choices=Mounting)
    shading_loss_fraction = FractionField("shading loss", null=True, blank=True, high=0.95)
    battery = VersionedJSONField(
        null=True,
        blank=True,
        shape=Battery,
        help_text="A battery behind the same meter. Its price adds to the project's own.",
    )

    stated_annual_kwh = QuantityField(
        "yield from an outside study",
        null=True,
        blank=True,
        low=1,
        high=1e11,
        unit="kWh a year",
        help_text="The simulation is scaled to it.",
    )
    stated_monthly_kwh = VersionedJSONField(
        "yield by month",
        null=True,
        blank=True,
        shape=tuple[float, ...],
        help_text="Twelve values in kWh, January first, in place of the yearly yield.",
    )
    yield_digest = DigestField()
    yield_source = models.CharField(max_length=300, blank=True, editable=False)

    class Meta:
        ordering = ["building_id", "pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def project_kind(self) -> ProjectKind:
        return KINDS[self.kind]

    @property
    def is_behind_meter(self) -> bool:
        return self.project_kind.metered and not self.grid_only

    @classmethod
    def label_of(cls, name: str) -> str:
        return str(getattr(cls._meta.get_field(name), "verbose_name", name))

    def entered_inputs(self) -> list[str]:
        """The names of the fields that someone has filled in and that a result could depend on."""
        values = vars(self)
        return [
            name
            for name, column, default in _input_columns()
            if (value := values[column]) is not default and value != default and is_given(value)
        ]

    def check_together(self) -> None:
        super().check_together()
        if self.meter and self.meter.building_id != self.building_id:
            raise ValidationError({"meter": "Choose a meter of this project's building."})
        self.check_one_of("capital_cost", "cost_per_kw", "cost_items")
        self.check_one_of("stated_annual_kwh", "stated_monthly_kwh")
        kind = self.project_kind
        for name in self.entered_inputs():
            owners = [each.label for each in KINDS.values() if name in each.exclusive]
            if owners and name not in kind.exclusive:
                message = f"This kind of project has no such input: it is for {', '.join(owners)}."
                raise ValidationError({name: f"{message} Clear it."})
        kind.check(self)
        self.check_review()
        if kind.sized_in_kw:
            self.check_size_given("capital_cost", "cost_items", "stated_annual_kwh", "grid_only")

    def check_one_of(self, *names: str) -> None:
        given = [name for name in names if is_given(getattr(self, name))]
        if len(given) > 1:
            first, second = map(self.label_of, given[:2])
            raise ValidationError({given[1]: f'Enter "{first}" or "{second}", not both.'})

    def check_size_given(self, *names: str) -> None:
        """Refuse these fields without the size to which they belong."""
        for name in names:
            if getattr(self, name) and self.size_kw is None:
                message = f'Enter the size to which "{self.label_of(name)}" belongs.'
                raise ValidationError({"size_kw": message})


@cache
def _input_columns() -> list[tuple[str, str, object]]:
    others = {each.name for each in Record._meta.fields} | {"id", "building", "name", "kind"}
    others |= {*REVIEW_FIELDS, "is_best_size", "size_assumed", "yield_source"}
    fields = (each for each in Project._meta.fields if each.name not in others)
    return [(each.name, each.attname, each.get_default()) for each in fields]
