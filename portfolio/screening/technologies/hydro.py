"""Run-of-river hydro: a yield estimated from head and flows, or a stated one."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from engine import hydro
from engine.checks import Floats
from engine.hydro import MAX_FLOW_M3_S, DurationPoint, flows_by_duration, flows_by_period
from portfolio.common import formatting
from portfolio.screening.case import Case
from portfolio.screening.inputs import ProjectInputs
from portfolio.screening.provenance import NONE_ENTERED, Provenance
from portfolio.screening.site import Site
from portfolio.screening.technologies import generator
from portfolio.screening.technologies.stated_yield import Hours
from records.base import as_validation_error
from records.fields import FractionField, QuantityField, VersionedJSONField
from records.shapes import parse

COLUMNS = {
    "head_m": QuantityField(
        "net head",
        null=True,
        blank=True,
        low=0.1,
        high=2000,
        unit="m",
        help_text="After pipe losses.",
    ),
    "hydro_efficiency_fraction": FractionField(
        "efficiency from water to wire",
        null=True,
        blank=True,
        low=0.1,
        help_text="Turbine, generator and transformer together.",
    ),
    "flows_m3_s": VersionedJSONField(
        "river flows",
        null=True,
        blank=True,
        shape=tuple[float, ...],
        help_text="In m³/s: 1 yearly, 12 monthly or 365 daily means, January first.",
    ),
    "flow_duration": VersionedJSONField(
        "flow duration curve",
        null=True,
        blank=True,
        shape=tuple[DurationPoint, ...],
        help_text="In place of the river flows: the flow exceeded from 0% to 100% of the year.",
    ),
    "residual_flow_m3_s": QuantityField(
        "flow left in the river", null=True, blank=True, high=MAX_FLOW_M3_S, unit="m³/s"
    ),
    "least_load_fraction": FractionField(
        "least load", null=True, blank=True, unit="% of size", help_text="Below it the plant stops."
    ),
}


@dataclass(frozen=True, kw_only=True, eq=False)
class River(generator.Resource):
    flow_m3_s: Floats
    head_m: float
    hydro_efficiency_fraction: float
    residual_flow_m3_s: float
    least_load_fraction: float

    def gross_output(self, size_kw: float) -> Hours:
        kw = hydro.hydro_kw(
            self.flow_m3_s,
            size_kw=size_kw,
            head_m=self.head_m,
            efficiency_fraction=self.hydro_efficiency_fraction,
            residual_flow_m3_s=self.residual_flow_m3_s,
            least_load_fraction=self.least_load_fraction,
        )
        return Hours(kw=kw, utc_offset_hours=None)

    def variables(self) -> dict[str, float]:
        return {"head_m": self.head_m, "hydro_efficiency_fraction": self.hydro_efficiency_fraction}


def resolve(case: Case, notes: Provenance) -> ProjectInputs[generator.PlantSpec]:
    project: Any = case.project
    has_flows = project.flows_m3_s or project.flow_duration
    return generator.resolve_plant(
        case,
        notes,
        resource=partial(_river, project) if has_flows else None,
        other_yield=", or the head and flows",
    )


def _river(project: Any, site: Site, notes: Provenance) -> River:
    if project.flow_duration:
        curve = parse(tuple[DurationPoint, ...], project.flow_duration)
        flow_m3_s, how = flows_by_duration(curve), "From a flow duration curve."
    else:
        flow_m3_s = flows_by_period(project.flows_m3_s)
        how = {1: "A yearly mean.", 12: "Monthly means."}.get(len(project.flows_m3_s), "By day.")
        if len(project.flows_m3_s) <= 12:
            notes.warn(
                "Mean flows hide floods that spill, and so tend to overstate the yield. Enter "
                "daily flows or a flow duration curve."
            )
    mean = f"{formatting.figure(flow_m3_s.mean())} m³/s"
    notes.add("flows_m3_s", "Mean flow", mean, "entered", how, columns=("flow_duration",))
    return River(
        flow_m3_s=flow_m3_s,
        head_m=notes.resolve(project, "head_m"),
        hydro_efficiency_fraction=notes.resolve(project, "hydro_efficiency_fraction"),
        residual_flow_m3_s=notes.resolve(project, "residual_flow_m3_s", 0.0, NONE_ENTERED),
        least_load_fraction=notes.resolve(project, "least_load_fraction", 0.0, NONE_ENTERED),
    )


def check(project: Any) -> None:
    project.check_one_of("flows_m3_s", "flow_duration")
    generator.check_plant(project)
    for flows in ("flows_m3_s", "flow_duration"):
        generator.check_needed(project, flows, "head_m", "hydro_efficiency_fraction")
    if project.flows_m3_s:
        with as_validation_error("flows_m3_s"):
            flows_by_period(project.flows_m3_s)
    if project.flow_duration:
        with as_validation_error("flow_duration"):
            flows_by_duration(parse(tuple[DurationPoint, ...], project.flow_duration))


TECHNOLOGY = replace(
    generator.TECHNOLOGY,
    key="hydro",
    label="Hydro",
    description="From a stated yield, or from head and flows.",
    columns=COLUMNS | generator.LOSS_COLUMN,
    exclusive=generator.TECHNOLOGY.exclusive.union(COLUMNS, generator.LOSS_COLUMN),
    check=check,
    resolve=resolve,
    key_inputs=("head_m", "flows_m3_s"),
)
