"""What a run's projects lose if they enter service after an incentive's deadline."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache

from engine.finance import DeadlineLoss
from portfolio.models import Result, Run
from records.shapes import parse


@dataclass(frozen=True, kw_only=True)
class AtRisk:
    """`amount` is the support lost, nominal. A payback of None means never."""

    result: int
    building_id: int
    project_id: int | None
    building: str
    project: str
    deadline: date
    programmes: tuple[str, ...]
    amount: float
    npv_lost: float
    npv: float
    late_npv: float
    discounted_payback_years: float | None
    late_discounted_payback_years: float | None
    payback_years: float | None
    late_payback_years: float | None

    @property
    def stops_paying_back(self) -> bool:
        return self.payback_years is not None and self.late_payback_years is None


@dataclass(frozen=True, kw_only=True)
class DeadlineExposure:
    """The ranked projects that have a deadline, the greatest loss first, and their sums."""

    projects: tuple[AtRisk, ...]
    amount: float
    npv_lost: float
    stop_paying_back: int
    first_deadline: date | None


def at_risk(result: Result) -> AtRisk | None:
    """Return the stored deadline loss, or None if none of the result's incentives has one."""
    if not result.detail["deadline_loss"]:
        return None
    loss = parse(DeadlineLoss, result.detail["deadline_loss"])
    assert result.npv is not None
    return AtRisk(
        result=result.pk,
        building_id=result.building_id,
        project_id=result.project_id,
        building=result.building,
        project=result.project,
        deadline=loss.deadline,
        programmes=loss.programmes,
        amount=loss.amount,
        npv_lost=loss.npv,
        npv=result.npv,
        late_npv=loss.late_metrics.npv,
        discounted_payback_years=result.discounted_payback_years,
        late_discounted_payback_years=loss.late_metrics.discounted_payback_years,
        payback_years=result.payback_years,
        late_payback_years=result.payback_of(loss.late_metrics),
    )


def exposure(run: Run) -> DeadlineExposure:
    """Sum the deadline losses of a run's ranked projects, leaving out their variants."""
    return _exposure(run.pk, run.finished_at)


@lru_cache(maxsize=4)
def _exposure(run_id: int, finished_at: datetime | None) -> DeadlineExposure:
    """Cached, because a finished run never changes. `finished_at` guards against a reused id."""
    ranked = Result.objects.filter(run_id=run_id, rank__isnull=False).defer("inputs")
    found = filter(None, map(at_risk, ranked.iterator(chunk_size=200)))
    projects = sorted(found, key=lambda each: -each.npv_lost)
    return DeadlineExposure(
        projects=tuple(projects),
        amount=sum(each.amount for each in projects),
        npv_lost=sum(each.npv_lost for each in projects),
        stop_paying_back=sum(each.stops_paying_back for each in projects),
        first_deadline=min((each.deadline for each in projects), default=None),
    )
