from django.urls import path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from portfolio.api import (
    account,
    battery,
    buildings,
    compare,
    confidence,
    diligence,
    houses,
    lighting,
    members,
    paying,
    plans,
    plants,
    portfolios,
    ranking,
    runs,
    scenarios,
    sizing,
    tariffs,
    transfer,
    uploads,
    weather,
)
from portfolio.api.schema import KeptGenerator

app_name = "api"
urlpatterns = [
    path("schema/", SpectacularAPIView.as_view(generator_class=KeptGenerator), name="schema"),
    path("docs/", SpectacularSwaggerSplitView.as_view(url_name="api:schema"), name="docs"),
    *account.urlpatterns,
    *battery.urlpatterns,
    *buildings.urlpatterns,
    *compare.urlpatterns,
    *confidence.urlpatterns,
    *diligence.urlpatterns,
    *houses.urlpatterns,
    *lighting.urlpatterns,
    *members.urlpatterns,
    *paying.urlpatterns,
    *plans.urlpatterns,
    *plants.urlpatterns,
    *portfolios.urlpatterns,
    *ranking.urlpatterns,
    *runs.urlpatterns,
    *scenarios.urlpatterns,
    *sizing.urlpatterns,
    *tariffs.urlpatterns,
    *transfer.urlpatterns,
    *uploads.urlpatterns,
    *weather.urlpatterns,
]
