"""The chapters on the plant: sunshine, losses, outside studies and strings."""

from collections.abc import Callable, Iterator

from engine.diligence.strings import COLD_MARGIN_K, InputCheck
from frontend.common.style import MONTHS
from frontend.diligence.charts import irradiation_figure, waterfall_figure
from frontend.diligence.parts import Chapter, Table, or_missing, ratio, share, signed, verdict
from portfolio.analysis.diligence.dossier import Dossier
from portfolio.analysis.diligence.energy import Estimate, Solar
from portfolio.common import formatting
from portfolio.common.formatting import number


def solar_chapters(solar: Solar) -> Iterator[Chapter]:
    months = zip(
        (*MONTHS, "Year"),
        (*solar.monthly_horizontal_kwh_m2, solar.horizontal_kwh_m2),
        (*solar.monthly_in_plane_kwh_m2, solar.in_plane_kwh_m2),
        strict=True,
    )
    gain = solar.tilt_gain_fraction
    yield Chapter(
        key="irradiation",
        title="Horizontal and in-plane irradiation",
        answer=f"The modules receive {number(solar.in_plane_kwh_m2)} kWh/m² a year, "
        f"{share(abs(gain))} {'less' if gain < 0 else 'more'} than the "
        f"{number(solar.horizontal_kwh_m2)} that fall on level ground.",
        figure=irradiation_figure(solar),
        tables=[
            Table(
                title="Irradiation by month (kWh/m²)",
                headings=("Month", "Horizontal", "On the modules"),
                rows=[(name, number(flat, 1), number(tilted, 1)) for name, flat, tilted in months],
                numbers=(1, 2),
                total=True,
                long=True,
            )
        ],
    )
    yield Chapter(
        key="losses",
        title="Losses and performance ratio",
        answer=f"The performance ratio is {share(solar.performance_ratio)}: of the "
        f"{number(solar.nominal_kwh)} kWh that this light would give at the modules' rating, "
        f"{number(solar.annual_kwh)} kWh are delivered in year 1.",
        figure=waterfall_figure(solar),
        tables=[
            Table(
                title="The losses one by one",
                headings=("Step", "kWh a year", "Change"),
                rows=[
                    ("At the modules' rating", number(solar.nominal_kwh), ""),
                    *((s.label, number(-s.kwh), signed(-s.fraction)) for s in solar.losses),
                    ("Yield in year 1", number(solar.annual_kwh), ""),
                ],
                numbers=(1, 2),
                total=True,
                long=True,
            )
        ],
        note="Each percentage is of the energy that reaches that step.",
    )


def studies_chapter(dossier: Dossier) -> Chapter:
    title, estimates = "Comparison with outside studies", dossier.estimates
    if not estimates:
        return Chapter(
            key="studies",
            title=title,
            answer="No outside study is entered. A lender will want a second estimate.",
            edit=("studies", "Enter a study"),
        )
    figures: dict[str, Callable[[Estimate], str]] = {
        "Size, kW": lambda each: formatting.figure(each.size_kw),
        "Yield in year 1, kWh": lambda each: number(each.annual_kwh),
        "Yield, kWh for each kW": lambda each: number(each.kwh_per_kw),
        "In-plane irradiation, kWh/m²": lambda each: or_missing(each.in_plane_kwh_m2, number),
        "Performance ratio": lambda each: share(each.performance_ratio),
        "Payback, years": lambda each: or_missing(each.payback_years, lambda v: number(v, 1)),
        "Return (IRR)": lambda each: share(each.irr_fraction),
        "Mean DSCR": lambda each: ratio(each.mean_dscr),
    }
    rows = [(label, *map(word, estimates)) for label, word in figures.items()]
    gaps = " and ".join(
        f"{share(abs(each.yield_gap_fraction))} "
        f"{'below' if each.yield_gap_fraction < 0 else 'above'} that of “{each.name}”"
        for each in estimates[1:]
    )
    entered = {"stated_annual_kwh", "yield_source"} & {each.key for each in dossier.assumptions}
    return Chapter(
        key="studies",
        title=title,
        answer=f"For each kW, the yield used here is {gaps}.",
        tables=[
            Table(
                title="The estimates side by side",
                headings=("Figure", *(each.name for each in estimates)),
                rows=[row for row in rows if set(row[2:]) != {"–"}],
                numbers=range(1, len(estimates) + 1),
            )
        ],
        note="Sunrank's payback and return are on equity; a study may define its own differently."
        + " The yield used here was entered, so it is no independent check." * bool(entered),
        edit=("studies", "Change the studies"),
    )


def strings_chapter(dossier: Dossier) -> Chapter:
    if (check := dossier.strings) is None:
        return Chapter(
            key="strings",
            title="String check",
            answer="The strings are not checked, as no datasheet values are entered.",
            edit=("strings", "Enter datasheet values"),
        )
    design = check.design
    faults = [
        f"{each.name}: the limit on “{limit.label}” is broken. {limit.consequence}"
        for each in check.inputs
        for limit in each.limits
        if not limit.passed
    ]
    cold = f"the weather's coldest hour less {COLD_MARGIN_K:g} °C for rarer cold"
    cold = cold if design.coldest_c is None else "entered"
    hot = "full sun in the weather's hottest hour" if design.hottest_cell_c is None else "entered"
    return Chapter(
        key="strings",
        title="String check",
        answer=" ".join(faults)
        or f"The strings of {design.module} stay within every limit entered.",
        tables=[_input_table(each) for each in check.inputs],
        note=f"Cold is {number(check.coldest_c)} °C ({cold}); hot is a cell at "
        f"{number(check.hottest_cell_c)} °C ({hot}). MPP is the maximum power point, at which an "
        f"inverter runs its strings. This does not replace an electrical design. {design.source}",
        edit=("strings", "Change the values"),
    )


def _input_table(check: InputCheck) -> Table:
    fitting = f"{check.fewest_modules} to {check.most_modules} would fit"
    if check.fewest_modules > check.most_modules:
        fitting = "no length fits"
    wiring = f"{check.strings} × {check.modules_per_string} modules in series ({fitting})"
    return Table(
        title=check.name,
        headings=(f"{check.name}: {wiring}", "Result", "Design", "Must be"),
        rows=[
            (
                each.label,
                verdict(each.passed),
                f"{number(each.value, 1)} {each.unit}",
                f"{each.must_be} {formatting.figure(each.limit)} {each.unit}",
            )
            for each in check.limits
        ],
        shares=(6, 1.1, 1.3, 1.8),
        numbers=(2, 3),
    )
