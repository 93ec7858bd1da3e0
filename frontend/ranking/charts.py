"""The charts above the ranking."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from frontend.common import style
from frontend.common.style import MAX_BARS, Figure, axis, figure
from portfolio.analysis.compare.selection import row_labels
from portfolio.common import formatting
from portfolio.models import Result
from portfolio.models.confidence import Bands


@dataclass(frozen=True)
class Measure:
    title: str
    word: Callable[[float, str], str]


MEASURES = {
    "npv": Measure("Net present value", formatting.money),
    "payback_years": Measure("Discounted payback", lambda v, _: formatting.payback(v)),
    "lcoe_per_kwh": Measure("Cost of a kWh (LCOE)", lambda v, c: formatting.money(v, c, 3)),
    "avoided_co2_t": Measure("Avoided CO₂", lambda v, _: f"{formatting.figure(v, 2)} t"),
}


def overview_figure(
    results: Sequence[Result],
    links: Sequence[str],
    field: str,
    currency: str,
    bands: Mapping[int, Bands] | None = None,
    *,
    own_ranges: bool = False,
) -> Figure:
    """One bar a project, in the order of the table.

    The NPV's ranges are a study's `bands`, by the id of a result, or with `own_ranges` its own.
    """
    results, word = results[:MAX_BARS], MEASURES[field].word
    values, labels = [getattr(result, field) for result in results], row_labels(results)
    traces = []
    how = "" if all(each.payback_is_owners for each in results) else " if bought for cash"
    for name, pays, colour in (
        (f"Pays back{how}", True, style.BLUE),
        (f"Does not pay back{how}", False, style.GREY),
    ):
        rows = [i for i, r in enumerate(results) if (r.payback_years is not None) == pays]
        if rows:
            traces.append(
                {
                    **{"type": "bar", "orientation": "h", "name": name, "y": rows},
                    "x": [values[i] or 0 for i in rows],
                    "text": [
                        "never" if values[i] is None else word(values[i], currency) for i in rows
                    ],
                    "hovertext": [style.text(labels[i]) for i in rows],
                    "customdata": [links[i] for i in rows],
                    "hovertemplate": "%{hovertext}: %{text}<extra></extra>",
                    **{"textposition": "outside", "cliponaxis": False, "marker": {"color": colour}},
                }
            )
    known = [0, *filter(None, values)]
    names = style.rows_axis(labels)
    axes, room_fraction = {"yaxis": names}, 0.2
    ranges: list[Any] = [
        r if own_ranges and r.has_range else (bands or {}).get(r.pk) for r in results
    ]
    if field == "npv" and all(ranges):
        known += [end for each in ranges for end in (each.npv_p10, each.npv_p90)]
        traces = [
            *(each | {"textposition": "none"} for each in traces),
            _whiskers(ranges, currency),
        ]
        # A bar's label beside an error bar would be misread as the error bar's value.
        column = [" " + word(value, currency) for value in values]
        axes["yaxis2"] = names | {"ticktext": column, "side": "right", "overlaying": "y"}
        room_fraction = 0.02
    low, high = min(known), max(known)
    room = (high - low or 1) * room_fraction
    return figure(
        traces,
        height=70 + 27 * len(results),
        barmode="overlay",
        hovermode="closest",
        showlegend=True,
        xaxis=axis(
            showticklabels=False,
            showgrid=False,
            range=[low - room * (low < 0), high + room * (high > 0)],
        ),
        **axes,
    )


def paybacks_figure(counts: Mapping[str, int]) -> Figure:
    """How many projects fall in each span of payback. The last span is "never"."""
    colours = [*[style.BLUE] * (len(counts) - 1), style.GREY]
    trace = style.bars(
        "Projects",
        counts,
        counts.values(),
        style.BLUE,
        marker={"color": colours},
        text=[formatting.number(count) for count in counts.values()],
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
    )
    return figure(
        [trace],
        height=70 + 27 * MAX_BARS,
        xaxis=axis(
            "Discounted payback, years",
            type="category",
            showgrid=False,
            tickangle=0,
            tickfont={"size": 12},
        ),
        yaxis=axis(visible=False, range=[0, 1.1 * max(counts.values())]),
    )


def _whiskers(ranges: Sequence[Any], currency: str) -> dict[str, Any]:
    """Each range is a result, or its bands in a study."""
    return {
        **{
            "type": "scatter",
            "mode": "markers",
            "name": "Likely range",
            "showlegend": False,
            "yaxis": "y2",
        },
        "x": [each.npv_p10 for each in ranges],
        "y": list(range(len(ranges))),
        "marker": {"color": style.INK, "size": 2},
        "error_x": {
            "array": [each.npv_p90 - each.npv_p10 for each in ranges],
            "arrayminus": [0] * len(ranges),
            **{"color": style.INK, "thickness": 1.3, "width": 4},
        },
        "hovertext": [
            f"{formatting.money(each.npv_p10, currency)} to "
            f"{formatting.money(each.npv_p90, currency)}"
            for each in ranges
        ],
        "hoverinfo": "text",
    }
