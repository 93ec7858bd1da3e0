"""Behind-the-meter battery dispatch, the resulting bills, and backup during outages."""

from engine.dispatch.lifetime import BatteryLife, Choice, Strategy, run_battery
from engine.dispatch.meter import MeteredSite
from engine.dispatch.outage import LONGEST_OUTAGE_HOURS, outage_hours

__all__ = [
    "LONGEST_OUTAGE_HOURS",
    "BatteryLife",
    "Choice",
    "MeteredSite",
    "Strategy",
    "outage_hours",
    "run_battery",
]
