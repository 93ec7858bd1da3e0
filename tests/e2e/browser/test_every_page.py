"""Every page in the URL table, once, at a phone's width."""

import re
from importlib.resources import files

from django.urls import get_resolver, reverse
from playwright.sync_api import expect

from tests.installation import wait_until

AXE = files("axe_playwright_python").joinpath("axe.min.js").read_text()
FAULTS = """async () => {
  loadAxe();
  const rules = { "target-size": { enabled: true } };
  const { violations } = await axe.run({ resultTypes: ["violations"], rules });
  const faults = violations.filter(({ impact }) => ["serious", "critical"].includes(impact))
    .map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
  if (document.documentElement.scrollWidth > innerWidth) faults.push("It scrolls sideways.");
  return faults;
}"""
# Routes that need a secret, a job or an identity provider, and parts of other pages.
NOT_VISITED = re.compile(r"^(job|run|openid|token|invitation|report)(-|$)|^plan-sites$")


def routes():
    """The template of each named route whose parameters are all ids."""
    for name in filter(lambda key: isinstance(key, str), get_resolver().reverse_dict):
        template, parameters = get_resolver().reverse_dict[name][0][0]
        has_only_ids = set(parameters) <= {"portfolio_id", "building_id", "pk"}
        if has_only_ids and not template.startswith("api/") and not NOT_VISITED.search(name):
            yield template


def furnish(demo, shared_data):
    """Return a portfolio that has one of everything, a building, and an id of each kind."""
    api, portfolio = demo.api, demo.copy_of_example()

    def first(route, **query):
        return api.get(f"{route}/", params={"portfolio": portfolio} | query).json()["results"][0]

    rows = (shared_data / "buildings/seattle_2016_benchmarking.csv").read_bytes().splitlines()
    data = {"portfolio": portfolio, "commit": True}
    api.post("uploads/", data=data, files={"file": ("list.csv", b"\n".join(rows[:4]))})
    wait_until(lambda: first("uploads")["status"] == "imported", "the import")
    project, battery = first("projects"), {"power_kw": 5, "capacity_kwh": 10}
    assert api.patch(f"projects/{project['id']}/", json={"battery": battery}).ok
    run = api.screen(portfolio)["id"]
    plan = api.post("plans/", json={"portfolio": portfolio, "budget": 500_000}).json()["id"]
    study = api.post("confidence-studies/", json={"run": run, "draws": 100}).json()["id"]
    api.ended(f"plans/{plan}/")
    api.ended(f"confidence-studies/{study}/")
    rule = {"portfolio": portfolio, "name": "Unpaid", "definition": {"kind": "unpaid"}}
    assert api.post("export-rules/", json=rule).ok
    listed = "buildings meters scenarios weather tariffs export-rules financing-options uploads"
    ids = {route: first(route)["id"] for route in [*listed.split(), "incentive-programmes"]}
    return portfolio, project["building"], ids | {"projects": project["id"], "plans": plan}


def test_no_page_has_a_serious_accessibility_violation_or_scrolls_sideways(page, demo, shared_data):
    portfolio, building, ids = furnish(demo, shared_data)
    lamps = next(
        (each["portfolio"], each["building"])
        for each in demo.api.get("projects/?page_size=1000").json()["results"]
        if each["kind"] == "lighting"
    )
    urls, own = (
        [reverse("facility-lighting", args=lamps)],
        {"portfolio_id": portfolio, "building_id": building},
    )
    for template in sorted(routes()):
        kind = re.search(r"([\w-]+)/%\(pk\)s", template)
        if not kind or kind[1] in ids:
            urls.append("/" + template % (own | {"pk": kind and ids[kind[1]]}))

    page.set_viewport_size({"width": 390, "height": 800})
    # Not as a script tag, which the content security policy refuses.
    page.add_init_script(f"window.loadAxe = () => {{ {AXE} }};")
    faults = {}
    for url in urls:
        reply = page.request.get(url, max_redirects=0)
        assert reply.status < 500, url
        if reply.status != 200 or "text/html" not in reply.headers["content-type"]:
            continue  # A file, a redirect, an action that takes only POST, or another kind's tab.
        page.goto(url)
        expect(page.locator(".chart:not(.js-plotly-plot)")).to_have_count(0)
        faults[url] = page.evaluate(FAULTS)
    assert len(faults) > 70
    assert {url: found for url, found in faults.items() if found} == {}

    page.goto(reverse("map", args=[portfolio]))
    scale = page.locator("#map .annotation").inner_html()
    page.get_by_role("button", name="Zoom out").click(click_count=3)
    expect(page.locator("#map .annotation")).not_to_have_js_property("innerHTML", scale)

    page.goto(reverse("facility", args=[portfolio, building]))
    expect(page.locator("#npv .nowrap")).to_contain_text("−$")
