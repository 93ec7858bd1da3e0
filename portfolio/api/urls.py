from django.urls import path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from portfolio.api import (
    account,
    appliances,
    battery,
    buildings,
    compare,
    diligence,
    energy_costs,
    financing,
    lighting,
    members,
    plans,
    portfolio_files,
    portfolios,
    ranking,
    runs,
    scenarios,
    sensitivity,
    sizing,
    tariff_scaling,
    tariffs,
    uncertainty,
    uploads,
    weather,
)
from portfolio.api.schema import CachedSchemaGenerator

app_name = "api"
urlpatterns = [
    path(
        "schema/", SpectacularAPIView.as_view(generator_class=CachedSchemaGenerator), name="schema"
    ),
    path("docs/", SpectacularSwaggerSplitView.as_view(url_name="api:schema"), name="docs"),
    *account.urlpatterns,
    *appliances.urlpatterns,
    *battery.urlpatterns,
    *buildings.urlpatterns,
    *compare.urlpatterns,
    *diligence.urlpatterns,
    *energy_costs.urlpatterns,
    *financing.urlpatterns,
    *lighting.urlpatterns,
    *members.urlpatterns,
    *plans.urlpatterns,
    *portfolio_files.urlpatterns,
    *portfolios.urlpatterns,
    *ranking.urlpatterns,
    *runs.urlpatterns,
    *scenarios.urlpatterns,
    *sensitivity.urlpatterns,
    *sizing.urlpatterns,
    *tariff_scaling.urlpatterns,
    *tariffs.urlpatterns,
    *uncertainty.urlpatterns,
    *uploads.urlpatterns,
    *weather.urlpatterns,
]
