"""The downloads that pages and API share."""

from django.http import HttpResponse

from engine.checks import InputError
from frontend.reports.sheet import sheet_pdf
from portfolio.exports import workbooks
from portfolio.exports.responses import attachment
from portfolio.models import Result, Role
from portfolio.models.plans import Plan
from portfolio.models.reports import Report

# Whoever may start a run may report on it, but a report once made is the city's record.
MAKING_ROLE, DELETING_ROLE = Role.CONSULTANT, Role.EDITOR


def facility_file(result: Result, extension: str) -> HttpResponse:
    if result.error:
        raise InputError(f"This project could not be screened: {result.error}")
    make = sheet_pdf if extension == "pdf" else workbooks.facility_workbook
    return attachment(make(result), result.building, extension)


def plan_file(plan: Plan) -> HttpResponse:
    return attachment(workbooks.plan_workbook(plan), plan.name, "xlsx")


def report_file(report: Report) -> HttpResponse:
    if report.pdf is None:
        raise InputError(f"The report has no PDF, as its status is {report.status}.")
    return attachment(bytes(report.pdf), report.title, "pdf")
