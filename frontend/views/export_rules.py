"""Export rules, and copies of the built-in ones."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect

from engine.billing import ExportRule as Rule
from frontend.forms.tariffs.export_rules import ExportRuleForm
from frontend.views.base import (
    PortfolioRequest,
    portfolio_view,
    show,
)
from frontend.views.records import Column, Resource
from portfolio.accounts import roles
from portfolio.common import formatting
from portfolio.screening.tariff import export_terms
from tariffs.builtin import export_rule_record
from tariffs.catalogue import export_rules
from tariffs.models import ExportRule


def _term(rule: Rule) -> str:
    return f"{rule.term_years} years" if rule.term_years else "No end"


def _largest(rule: Rule) -> str:
    limits_kw = [] if rule.max_size_kw is None else [rule.max_size_kw]
    if rule.size_bands and rule.price_per_kwh is None:
        limits_kw.append(max(band.up_to_kw for band in rule.size_bands))
    return f"{formatting.figure(min(limits_kw))} kW" if limits_kw else "Any"


EXPORT_RULES = Resource(
    name="export-rules",
    model=ExportRule,
    form=ExportRuleForm,
    title="Export rules",
    noun="export rule",
    about="What the utility pays for energy sent to the grid. Choose a rule on a meter or a "
    "project; without one, the tariff's own applies.",
    columns=(
        Column("Terms", lambda record: export_terms(record.parsed, record.portfolio.currency)),
        Column("Contract", lambda record: _term(record.parsed)),
        Column("Largest system", lambda record: _largest(record.parsed), numeric=True),
    ),
    list_template="tariffs/export_rules.html",
)


@portfolio_view(roles.write_role(ExportRule))
def built_in(request: PortfolioRequest) -> HttpResponse:
    if request.method == "POST":
        rule = export_rules().get(request.POST.get("key", ""))
        if rule is None:
            raise Http404
        record = export_rule_record(rule)
        record.portfolio = request.portfolio
        record.save()
        messages.success(request, f'A copy of "{record}" is added. Change what differs for you.')
        return redirect("export-rules-edit", request.portfolio.pk, record.pk)
    rules = [
        {"key": key, "rule": rule, "terms": export_terms(rule, "USD"), "term": _term(rule)}
        for key, rule in export_rules().items()
    ]
    return show(request, "tariffs/built_in_rules.html", under="export-rules", rules=rules)
