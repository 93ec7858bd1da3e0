"""The main menu and each section's tabs."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest
from django.urls import reverse

from portfolio.models import Portfolio, Result

# Each section's pages, as URL name and label. The first is where the menu leads.
SECTIONS: dict[str, dict[str, str]] = {
    "Ranking": {"ranking": "Ranking"},
    "Compare": {
        "compare": "Facilities",
        "compare-runs": "Scenarios and runs",
        "weigh": "Several criteria",
        "lcoe": "Cost of energy",
    },
    "Plan": {
        "plans": "Plans",
        "sizing": "Best sizes",
        "confidence": "Confidence",
        "reports": "Reports",
        "roll-outs": "Lighting roll-out",
    },
    "Data": {
        "buildings": "Buildings",
        "meters": "Meters",
        "projects": "Projects",
        "uploads": "Uploads",
        "runs": "Runs",
        "history": "History",
    },
    "Assumptions": {
        "scenarios": "Scenarios",
        "tariffs": "Tariffs",
        "export-rules": "Export rules",
        "incentive-programmes": "Incentives",
        "financing-options": "Ways of paying",
        "weather": "Weather",
        "portfolio-edit": "Portfolio",
        "members": "Members",
    },
}
RANKING_TABS = {"ranking": "List", "map": "Map"}
# A building's tabs in their groups, each with the part of a result's detail that it needs.
FACILITY_TABS = {
    "Result": {
        "facility": ("Overview", "ledger"),
        "facility-lighting": ("Lighting", "lighting"),
        "facility-bill": ("The bill", "bills"),
        "facility-lcoe": ("Cost of energy", "ledger"),
    },
    "Options": {
        "facility-size": ("Best size", "pv"),
        "facility-battery": ("Battery", "battery"),
        "facility-paying": ("Paying for it", "ledger"),
        "facility-what-if": ("What if", "ledger"),
    },
    "Risk": {
        "facility-confidence": ("Confidence", "ledger"),
        "facility-thresholds": ("Thresholds", "ledger"),
        "facility-diligence": ("Due diligence", "ledger"),
    },
}


@dataclass(frozen=True)
class Link:
    label: str
    url: str
    current: bool = False


def menus(portfolio: Portfolio, page: str) -> dict[str, Any]:
    """Return the template's menu and tabs. `page` is the URL name under which a page belongs."""
    navigation, tabs = [], []
    for section, pages in SECTIONS.items():
        links = [
            Link(label, reverse(name, args=[portfolio.pk]), name == page)
            for name, label in pages.items()
        ]
        navigation.append(Link(section, links[0].url, page in pages))
        if page in pages and len(links) > 1:
            tabs = links
    return {"navigation": navigation, "tabs": tabs}


def facility_tabs(request: HttpRequest, result: Result, query: str) -> dict[str, list[Link]]:
    current = request.resolver_match.url_name if request.resolver_match else ""
    ids = (result.run.portfolio_id, result.building_id)
    parts = {part for part, value in (result.detail or {}).items() if value}
    if "battery" in parts or "bills" not in parts:
        parts.discard("pv")  # Only an array alone behind a meter can be sized.
    return {
        group: [
            Link(label, reverse(name, args=ids) + query, name == current)
            for name, (label, part) in tabs.items()
            if part in parts
        ]
        for group, tabs in FACILITY_TABS.items()
    }


def building_url(
    name: str, portfolio_id: int, building_id: int, run_id: int | None, project_id: int | None
) -> str:
    """The address of a building's tab: by default for its best project in the latest run."""
    query = {key: pk for key, pk in (("run", run_id), ("project", project_id)) if pk}
    path = reverse(name, args=[portfolio_id, building_id])
    return f"{path}?{urlencode(query)}" if query else path


def result_url(name: str, portfolio_id: int, result: Result) -> str:
    return building_url(name, portfolio_id, result.building_id, result.run_id, result.project_id)
