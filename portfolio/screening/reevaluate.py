"""Working a stored result out again, for the questions that its run did not ask."""

from engine.checks import InputError
from engine.version import __version__
from portfolio.models import Result
from portfolio.screening import runs
from portfolio.screening.pipeline import Evaluation, evaluate_case


def require_screened(result: Result) -> None:
    if result.error:
        raise InputError(f"This project could not be screened. {result.error}")


def evaluate_again(result: Result) -> Evaluation:
    """Evaluate the result's inputs as they were, with today's engine."""
    require_screened(result)
    return evaluate_case(runs.case_of(result))


def version_notice(result: Result) -> str:
    """Say so if fresh figures come from another engine than the result did."""
    if result.run.engine_version == __version__:
        return ""
    return (
        f"The result was made by version {result.run.engine_version} of the engine. The price "
        f"limits and ways of paying are worked out afresh from its inputs by version "
        f"{__version__}, and may not agree with it."
    )
