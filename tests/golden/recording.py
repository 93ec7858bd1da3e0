"""Asking the REST API for every figure that is pinned. It knows nothing of the code behind it."""

from tests.golden import portfolios

RESULT_FIGURES = (
    *("rank", "size_kw", "annual_kwh", "self_consumption_fraction", "capital_cost", "npv", "irr"),
    *("first_year_saving", "mirr", "simple_payback_years", "discounted_payback_years"),
    *("first_break_even_years", "unfinanced_payback_years", "lcoe_per_kwh", "avoided_co2_t"),
)
DRAWS = 200


class Recorder:
    def __init__(self, api, work):
        self.api, self.work = api, work

    def get(self, path):
        return self._body(self.api.get(f"/api/v1/{path}"))

    def rows(self, path):
        return self.get(f"{path}{'&' if '?' in path else '?'}page_size=1000")["results"]

    def post(self, path, **body):
        answer = self._body(self.api.post(f"/api/v1/{path}", body, format="json"))
        self.work()
        return answer

    @staticmethod
    def _body(reply):
        assert reply.status_code < 300, (reply.request["PATH_INFO"], reply.content)
        return reply.json()

    def build(self, tariff, buildings):
        """Store (building, meter, project) triples on a tariff, and return the portfolio's id."""
        own = {"portfolio": self.post("portfolios/", name="Golden", region="GA")["id"]}
        self.post("weather/", **own, name="Coast", monthly_means=portfolios.CLIMATE)
        self.post("tariffs/", **own, **portfolios.TARIFFS[tariff])
        for building, meter, project in buildings:
            site = self.post("buildings/", **own, **building)["id"]
            self.post("meters/", building=site, **meter)
            if project is None:
                continue
            for field, route, table in (
                ("financing", "financing-options/", portfolios.FINANCING),
                ("export_rule", "export-rules/", portfolios.EXPORT_RULES),
            ):
                if name := project.get(field):
                    record = self.post(route, **own, name=name, definition=table[name])
                    project = project | {field: record["id"]}
            self.post("projects/", building=site, **project)
        return own["portfolio"]

    def run(self, portfolio, **body):
        """Return the run's id and its results."""
        run = self.post(f"portfolios/{portfolio}/runs/", **body)["id"]
        results = self.rows(f"results/?run={run}")
        assert [result["error"] for result in results if result["error"]] == []
        return run, results

    def figures(self, result):
        ledger = self.get(f"results/{result['id']}/")["detail"]["ledger"]
        lines = {line["key"]: sum(line["values"]) for line in ledger["lines"]}
        return {name: result[name] for name in RESULT_FIGURES} | {"ledger": lines}

    def what_ifs(self, result):
        """The NPV with each input moved a little."""
        found = {}
        for each in self.rows(f"results/{result['id']}/inputs/"):
            value = each["value"] - 1 if each["whole"] else each["value"] * 0.9 or 0.01
            values = {each["key"]: min(max(value, each["low"]), each["high"])}
            answer = self.post(f"results/{result['id']}/what-if/", values=values)
            found[each["key"]] = answer["changed"]["npv"]
        return found

    def thresholds(self, result):
        """Solved to a tolerance, so six digits are pinned."""
        found = self.get(f"results/{result['id']}/thresholds/")["thresholds"]
        return {
            each["key"]: each["for_zero_npv"] and float(f"{each['for_zero_npv']:.6g}")
            for each in found
        }

    def best_size(self, result):
        reply = self.api.get(f"/api/v1/buildings/{result['building_id']}/best-size/")
        if reply.status_code == 400:
            return None  # Only solar behind a meter is sized.
        best = self._body(reply)["best"]
        return {name: best[name] for name in ("size_kw", "tilt_deg", "azimuth_deg", "npv")}

    def plan(self, run, **limits):
        plan = self.post("plans/", run=run, **limits)["id"]
        outcome = self.get(f"plans/{plan}/")["outcome"]
        return {
            "totals": {n: outcome["totals"][n] for n in ("capital_cost", "npv", "avoided_co2_t")},
            "years": {each["building"]: each["year"] for each in outcome["projects"]},
        }

    def ranges(self, run, results):
        """Each NPV percentile over the project's price."""
        study = self.post("confidence-studies/", run=run, draws=DRAWS)["id"]
        prices = {result["id"]: result["capital_cost"] for result in results}
        return {
            bands["building"]: [bands[f"npv_p{p}"] / prices[bands["result"]] for p in (10, 50, 90)]
            for bands in self.rows(f"bands/?study={study}")
        }


def by_building(results, function):
    return {result["building"]: function(result) for result in results}


def record_example(recorder, portfolio):
    found = {}
    for scenario in recorder.rows(f"scenarios/?portfolio={portfolio}"):
        run, results = recorder.run(portfolio, scenario=scenario["id"])
        found[scenario["name"]] = {
            "results": by_building(results, recorder.figures),
            "what_ifs": by_building(results[:3], recorder.what_ifs),
            "thresholds": by_building(results[:3], recorder.thresholds),
            "ranges": recorder.ranges(run, results),
        }
    return found


def record_city(recorder, tariff):
    portfolio = recorder.build(tariff, portfolios.city())
    run, results = recorder.run(portfolio)
    found = {
        "results": by_building(results, recorder.figures),
        "what_ifs": by_building(results[:2], recorder.what_ifs),
        "plan": recorder.plan(run, goal="co2", budget=700_000),
        "plan_over_years": recorder.plan(run, goal="co2", yearly_budgets=[300_000] * 3),
        "ranges": recorder.ranges(run, results),
    }
    job = recorder.post(f"portfolios/{portfolio}/sizing/", goal="npv")["id"]
    sized = recorder.get(f"jobs/{job}/")["outcome"]["run"]
    return found | {
        "sized": {
            f"{result['building']}: {result['project']}": [result["size_kw"], result["npv"]]
            for result in recorder.rows(f"results/?run={sized}")
        }
    }


def record_designs(recorder, tariff):
    designs = [
        ({"name": name, "use_type": "library"} | building, {"annual_kwh": 400_000} | meter, project)
        for name, (building, meter, project) in portfolios.DESIGNS.items()
    ]
    run, results = recorder.run(recorder.build(tariff, designs))
    return {
        "results": by_building(results, recorder.figures),
        "what_ifs": by_building(results, recorder.what_ifs),
        "thresholds": by_building(results, recorder.thresholds),
        "best_sizes": by_building(results, recorder.best_size),
        "ranges": recorder.ranges(run, results),
    }
