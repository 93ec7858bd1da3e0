"""Finding a run's latest finished study, and its results' bands."""

from collections.abc import Iterable

from engine.uncertainty.draws import Spreads
from portfolio.accounts import roles
from portfolio.models import Result, Run
from portfolio.models.confidence import Bands, ConfidenceStudy
from portfolio.reference.spreads import DEFAULT_SPREADS

STUDY_ROLE = roles.write_role(Run)  # Whoever may start a run may study it.


def latest_study(run: Run) -> ConfidenceStudy | None:
    """The run's latest finished study, whose `outcome` is therefore not None."""
    return run.studies.filter(finished_at__isnull=False).first()


def spreads_of(study: ConfidenceStudy | None) -> Spreads:
    return study.spreads if study else DEFAULT_SPREADS


def bands_by_result(
    study: ConfidenceStudy | None, results: Iterable[Result] | None = None
) -> dict[int, Bands]:
    """The bands of some results, or of all, by the result's id, in one query."""
    if study is None:
        return {}
    rows = study.bands.all()
    if results is not None:
        rows = rows.filter(result__in=[result.pk for result in results])
    return {bands.result_id: bands for bands in rows}


def bands_of(result: Result) -> Bands | None:
    """A result's bands in the latest finished study of its run."""
    return bands_by_result(latest_study(result.run), [result]).get(result.pk)
