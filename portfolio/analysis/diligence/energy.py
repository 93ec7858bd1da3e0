"""From sunshine to energy, and Sunrank's figures beside those of outside studies."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.diligence.lender import LenderCase
from engine.diligence.registers import OutsideStudy
from engine.pv import LossStep
from engine.sun import typical_monthly_sum
from portfolio.screening.pipeline import Evaluation
from records.shapes import parse

NOTABLE_FRACTION = 1e-6


@dataclass(frozen=True, kw_only=True)
class Solar:
    """`nominal_kwh` less each of `losses` in turn is `annual_kwh`, the yield of year 1."""

    monthly_horizontal_kwh_m2: tuple[float, ...]
    monthly_in_plane_kwh_m2: tuple[float, ...]
    horizontal_kwh_m2: float
    in_plane_kwh_m2: float
    tilt_gain_fraction: float
    nominal_kwh: float
    losses: tuple[LossStep, ...]
    annual_kwh: float
    performance_ratio: float


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """Sunrank's figures or a study's. `yield_gap_fraction` is how far Sunrank's yield for each kW
    lies above the study's.
    """

    name: str
    size_kw: float
    annual_kwh: float
    kwh_per_kw: float
    in_plane_kwh_m2: float | None
    performance_ratio: float | None
    payback_years: float | None
    irr_fraction: float | None
    mean_dscr: float | None
    yield_gap_fraction: float


def solar(evaluation: Evaluation) -> Solar | None:
    if not (pv := evaluation.design.detail.get("pv")):
        return None
    horizontal = typical_monthly_sum(evaluation.inputs.site.location.weather.ghi_w_m2) / 1000
    in_plane, simulated_kwh = pv["monthly_in_plane_kwh_m2"], pv["simulated_kwh"]
    annual_kwh = float(evaluation.appraisal.ledger.energy_kwh[1])
    losses = [each for each in parse(list[LossStep], pv["losses"]) if each.kwh]
    if abs(rest := 1 - annual_kwh / simulated_kwh) > NOTABLE_FRACTION:
        label = (
            "To the yield entered" if evaluation.inputs.spec.stated else "Other changes in year 1"
        )
        losses.append(LossStep(key="rest", label=label, kwh=rest * simulated_kwh, fraction=rest))
    return Solar(
        monthly_horizontal_kwh_m2=tuple(horizontal.tolist()),
        monthly_in_plane_kwh_m2=tuple(in_plane),
        horizontal_kwh_m2=float(horizontal.sum()),
        in_plane_kwh_m2=sum(in_plane),
        tilt_gain_fraction=sum(in_plane) / float(horizontal.sum()) - 1,
        nominal_kwh=pv["nominal_kwh"],
        losses=tuple(losses),
        annual_kwh=annual_kwh,
        performance_ratio=annual_kwh / pv["nominal_kwh"],
    )


def estimates(
    size_kw: float | None, base: LenderCase, sun: Solar | None, studies: Sequence[OutsideStudy]
) -> tuple[Estimate, ...]:
    """Sunrank's first, if there is any study. One that names no size is for the project's."""
    if not (studies and size_kw):
        return ()
    own = Estimate(
        name="Sunrank",
        size_kw=size_kw,
        annual_kwh=base.annual_kwh,
        kwh_per_kw=base.annual_kwh / size_kw,
        in_plane_kwh_m2=sun.in_plane_kwh_m2 if sun else None,
        performance_ratio=sun.performance_ratio if sun else None,
        payback_years=base.equity_payback_years,
        irr_fraction=base.irr,
        mean_dscr=base.mean_dscr,
        yield_gap_fraction=0.0,
    )
    return (own, *(_estimate(study, own) for study in studies))


def _estimate(study: OutsideStudy, own: Estimate) -> Estimate:
    size_kw = study.size_kw or own.size_kw
    kwh_per_kw = study.annual_kwh / size_kw
    return Estimate(
        name=study.name,
        size_kw=size_kw,
        annual_kwh=study.annual_kwh,
        kwh_per_kw=kwh_per_kw,
        in_plane_kwh_m2=study.in_plane_kwh_m2,
        performance_ratio=kwh_per_kw / study.in_plane_kwh_m2 if study.in_plane_kwh_m2 else None,
        payback_years=study.payback_years,
        irr_fraction=study.irr_fraction,
        mean_dscr=study.mean_dscr,
        yield_gap_fraction=own.kwh_per_kw / kwh_per_kw - 1,
    )
