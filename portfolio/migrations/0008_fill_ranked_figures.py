"""Give stored results, plans and best sizes the figures that pages now read.

Each gets the payback by which it was ordered, and an old plan the cost that its budget limited.
This is apart from the change of schema, as PostgreSQL may refuse both in one transaction.
"""

from typing import Any

from django.db import migrations
from django.db.models import F

BATCH_RESULTS = 200


def fill_results(apps: Any, schema_editor: Any) -> None:
    results = apps.get_model("portfolio", "Result").objects
    for rows in (results, apps.get_model("portfolio", "BestSize").objects):
        rows.update(payback_years=F("discounted_payback_years"))
    results.update(budget_cost=F("capital_cost"))
    ids = list(results.filter(error="", detail__isnull=False).values_list("pk", flat=True))
    for start in range(0, len(ids), BATCH_RESULTS):
        batch = results.filter(pk__in=ids[start : start + BATCH_RESULTS])
        for pk, price, detail in list(batch.values_list("pk", "capital_cost", "detail")):
            lines = (each for each in detail["ledger"]["lines"] if each["category"] == "investment")
            if (cost := sum(max(0.0, -line["values"][0]) for line in lines)) != price:
                results.filter(pk=pk).update(budget_cost=cost)


def fill_plans(apps: Any, schema_editor: Any) -> None:
    plans = apps.get_model("portfolio", "Plan").objects
    for pk in list(plans.filter(outcome_data__isnull=False).values_list("pk", flat=True)):
        outcome = plans.values_list("outcome_data", flat=True).get(pk=pk)
        for row in (outcome["totals"], *outcome["projects"]):
            row["payback_years"] = row["discounted_payback_years"]
        for row in (outcome["totals"], *outcome["projects"], *outcome["years"]):
            row["budget_cost"] = row["capital_cost"]
        plans.filter(pk=pk).update(outcome_data=outcome)


class Migration(migrations.Migration):
    dependencies = [("portfolio", "0007_rank_for_cash")]

    operations = [migrations.RunPython(fill_results), migrations.RunPython(fill_plans)]
