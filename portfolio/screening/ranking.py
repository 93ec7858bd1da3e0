"""Sorting, filtering and summing a run's ranking, in the database, for pages and API alike."""

from dataclasses import dataclass
from typing import Any

import django_filters as filters
from django.db.models import BigIntegerField, Count, F, OuterRef, Q, QuerySet, Subquery, Sum, Value
from django.db.models.functions import Coalesce

from portfolio.models import Grade, Portfolio, Project, Result, Run, Status
from portfolio.models.buildings import use_type_choices
from portfolio.models.kinds import kind_choices
from portfolio.models.project_review import Stage
from portfolio.screening.alternatives import share_a_meter
from portfolio.screening.results import RUN_FIELDS

SORTABLE = tuple(name for name in RUN_FIELDS if name not in ("warnings", "assumed"))


def finished_run(
    portfolio: Portfolio, *, run_id: int | None = None, scenario_id: int | None = None
) -> Run | None:
    """Return the latest finished run: of all, of one scenario, or the one with this id."""
    runs = portfolio.run_set.filter(status=Status.FINISHED).defer("inputs")
    if run_id is not None:
        runs = runs.filter(pk=run_id)
    if scenario_id is not None:
        runs = runs.filter(scenario_id=scenario_id)
    return runs.order_by("-pk").first()


def ranked(run: Run) -> QuerySet[Result]:
    """One row for each independent project, best first, with the `stage` that it has now."""
    rows = run.results.filter(rank__isnull=False).defer("detail", "inputs")
    return rows.annotate(stage=_present_stage()).order_by("rank")


def buildings_with_several_rows(run: Run) -> set[int]:
    rows = run.results.filter(rank__isnull=False).order_by().values("building_id")
    return set(
        rows.annotate(rows=Count("pk")).filter(rows__gt=1).values_list("building_id", flat=True)
    )


def _present_stage() -> Coalesce:
    """A result of an estimated project follows its building's first stored project of its kind."""
    own = Project.objects.filter(
        building_id=OuterRef("building_id"),
        kind=OuterRef("kind"),
        pk=Coalesce(OuterRef("project_id"), F("pk"), output_field=BigIntegerField()),
    )
    return Coalesce(Subquery(own.order_by("pk").values("stage")[:1]), Value(Stage.IDEA.value))


def unscreened(run: Run) -> QuerySet[Result]:
    return run.results.exclude(error="").defer("detail", "inputs").order_by("building", "pk")


class Ordering(filters.OrderingFilter):
    """ "Never" and "none" come last whichever way the list runs, and ties keep their rank."""

    def filter(self, qs: QuerySet[Result], value: list[str] | None) -> QuerySet[Result]:
        terms = (
            F(name[1:]).desc(nulls_last=True) if name[0] == "-" else F(name).asc(nulls_last=True)
            for name in value or ()
            if name
        )
        return qs.order_by(*terms, "rank")


class RankingFilter(filters.FilterSet):
    search = filters.CharFilter("building", "icontains", label="Name contains")
    use_type = filters.ChoiceFilter(choices=use_type_choices, label="Type of use")
    department = filters.CharFilter(label="Department")
    grade = filters.ChoiceFilter(choices=Grade.choices, label="Data grade")
    stage = filters.ChoiceFilter(choices=Stage.choices, method="_at_stage", label="Stage")
    kind = filters.ChoiceFilter(choices=kind_choices, label="Kind of project")
    # A BooleanFilter would take any other word for no filter at all.
    pays_back = filters.TypedChoiceFilter(
        choices=[(word, word) for word in ("true", "false", "True", "False")],
        coerce=lambda word: word.lower() == "true",
        method="_pays_back",
        label="Pays back",
    )
    max_payback_years = filters.NumberFilter(
        "payback_years", "lte", min_value=0, max_value=1000, label="Pays back within"
    )
    ordering = Ordering(fields=(*SORTABLE, "payback_years"))

    def _at_stage(self, rows: QuerySet[Result], name: str, value: str) -> QuerySet[Result]:
        return rows.alias(present_stage=_present_stage()).filter(present_stage=value)

    def _pays_back(self, rows: QuerySet[Result], name: str, value: bool) -> QuerySet[Result]:
        return rows.filter(payback_years__isnull=not value)


@dataclass(frozen=True, kw_only=True)
class Totals:
    """How many projects and buildings there are, and the sums over the projects that pay back.

    With `overlap`, some of those share a meter, so that the sums count some savings twice.
    """

    count: int
    buildings: int
    paying: int
    size_kw: float
    capital_cost: float
    npv: float
    avoided_co2_t: float
    overlap: bool

    @property
    def noun(self) -> str:
        return plural_noun(self.count, self.buildings)


def level_with(best: Result, rows: QuerySet[Result]) -> QuerySet[Result]:
    """The rows, `best` among them, whose payback and its own lie within each other's ranges."""
    if not best.has_range or best.payback_years is None:
        return rows.filter(pk=best.pk)
    level = Q(payback_years__isnull=False, payback_p10_years__lte=best.payback_years)
    if best.payback_p90_years is not None:
        level &= Q(payback_years__lte=best.payback_p90_years)
    return rows.filter(level | Q(pk=best.pk))


def plural_noun(rows: int, buildings: int) -> str:
    """What the rows of a ranking are called when they are counted."""
    return "projects" if rows > buildings else "facilities"


def totals(rows: QuerySet[Result]) -> Totals:
    paying = Q(payback_years__isnull=False)
    names = ("size_kw", "capital_cost", "npv", "avoided_co2_t")
    sums: dict[str, Any] = rows.aggregate(
        count=Count("pk"),
        buildings=Count("building_id", distinct=True),
        paying=Count("pk", filter=paying),
        **{f"sum_{name}": Sum(name, filter=paying, default=0.0) for name in names},
    )
    sums["overlap"] = sums["count"] > sums["buildings"] and share_a_meter(
        rows.filter(paying).defer(None).only("run_id", "needs_data")
    )
    return Totals(**{name.removeprefix("sum_"): value for name, value in sums.items()})
