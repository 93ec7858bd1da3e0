"""The results of the latest sizing job for a portfolio."""

from django.db import models

from records.base import Record


class SizeGoal(models.TextChoices):
    NPV = "npv", "The greatest net present value"
    PAYBACK = "payback", "The shortest payback"
    CO2 = "co2", "The most CO₂ avoided"
    SELF_CONSUMPTION = "self_consumption", "The largest that meets a self-consumption target"


class BestSize(Record):
    """The optimal size on one meter. If `variant` is null, `verdict` says why none was created."""

    building = models.ForeignKey("portfolio.Building", models.CASCADE, related_name="+")
    meter_name = models.CharField(
        max_length=200, blank=True, help_text="Given if the building has several meters."
    )
    variant = models.ForeignKey("portfolio.Project", models.SET_NULL, null=True, related_name="+")
    verdict = models.TextField()
    size_kw = models.FloatField(null=True)
    size_assumed = models.BooleanField(default=False)
    tilt_deg = models.FloatField(null=True)
    azimuth_deg = models.FloatField(null=True)
    capital_cost = models.FloatField(null=True)
    self_consumption_fraction = models.FloatField(null=True)
    npv = models.FloatField(null=True)
    discounted_payback_years = models.FloatField(null=True)
    payback_years = models.FloatField(null=True)  # As in `Result`.
    avoided_co2_t = models.FloatField(null=True)
    former_size_kw = models.FloatField(null=True)
    former_npv = models.FloatField(null=True)

    class Meta:
        ordering = [models.F("npv").desc(nulls_last=True), "pk"]

    def __str__(self) -> str:
        return f"Best size of {self.building}"
