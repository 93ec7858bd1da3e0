"""Portfolio > Building > Meter and Project; Scenario; Run > Result."""

from portfolio.models.access import ApiToken, Membership, Role, SignInLink
from portfolio.models.assumptions import Assumptions, OwnerAssumptions, OwnerType, Scenario
from portfolio.models.buildings import Building, LoadMethod, Meter
from portfolio.models.confidence import ConfidenceStudy
from portfolio.models.history import Change
from portfolio.models.jobs import UNFINISHED, Job, Status
from portfolio.models.plans import Plan
from portfolio.models.portfolios import Portfolio
from portfolio.models.projects import Project
from portfolio.models.reports import Report
from portfolio.models.roll_outs import RollOut
from portfolio.models.runs import Grade, Result, Run
from portfolio.models.series import Series
from portfolio.models.sizing import BestSize
from portfolio.models.uploads import Upload
from portfolio.models.weather import WeatherYear

__all__ = [
    "UNFINISHED",
    "ApiToken",
    "Assumptions",
    "BestSize",
    "Building",
    "Change",
    "ConfidenceStudy",
    "Grade",
    "Job",
    "LoadMethod",
    "Membership",
    "Meter",
    "OwnerAssumptions",
    "OwnerType",
    "Plan",
    "Portfolio",
    "Project",
    "Report",
    "Result",
    "Role",
    "RollOut",
    "Run",
    "Scenario",
    "Series",
    "SignInLink",
    "Status",
    "Upload",
    "WeatherYear",
]
