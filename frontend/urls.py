"""The root of all addresses. Each section lists its own in its `urls.py`.

A record's page is `KIND/ID/`. That is its form, unless it has something to show: then the form is
at `edit/`. A page that the API also serves has the API's word.
"""

from django.urls import include, path

from portfolio.ops.health import healthz

portfolio_pages = [
    path("", include("frontend.ranking.urls")),
    path("facilities/<int:building_id>/", include("frontend.building.urls")),
    path("facilities/<int:building_id>/", include("frontend.diligence.urls")),
    path("", include("frontend.compare.urls")),
    path("", include("frontend.plan.urls")),
    path("", include("frontend.reports.urls")),
    path("", include("frontend.data.urls")),
    path("", include("frontend.technologies.battery.urls")),
    path("", include("frontend.technologies.lighting.urls")),
    path("", include("frontend.assumptions.urls")),
    path("", include("frontend.common.urls")),
]

urlpatterns = [
    path("", include("frontend.portfolios.urls")),
    path("", include("frontend.accounts.urls")),
    path("portfolios/<int:portfolio_id>/", include(portfolio_pages)),
    path("healthz", healthz, name="healthz"),
    path("api/v1/", include("portfolio.api.urls")),
    path("api/v1/", include("frontend.api")),
]
