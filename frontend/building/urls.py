"""The addresses of a building's tabs, below `facilities/ID/`."""

from django.urls import path

from frontend.building import bill, financing, lcoe, overview, size, thresholds
from frontend.building.sensitivity import views as sensitivity

urlpatterns = [
    path("", overview.overview, name="facility"),
    path("bill/", bill.bill, name="facility-bill"),
    path("bill/scale/", bill.scale_tariff, name="facility-scale-tariff"),
    path("lcoe/", lcoe.facility_lcoe, name="facility-lcoe"),
    path("best-size/", size.facility_size, name="facility-size"),
    path("paying/", financing.facility_paying, name="facility-paying"),
    path("what-if/", sensitivity.facility_what_if, name="facility-what-if"),
    path("confidence/", sensitivity.facility_confidence, name="facility-confidence"),
    path("thresholds/", thresholds.facility_thresholds, name="facility-thresholds"),
]
