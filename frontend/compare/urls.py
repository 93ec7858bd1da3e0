"""The addresses of the Compare section."""

from django.urls import path, re_path

from frontend.common.views import RANKING_EXTENSION
from frontend.compare import lcoe, views

urlpatterns = [
    path("compare/", views.facilities_page, name="compare"),
    path("compare-runs/", views.runs_page, name="compare-runs"),
    path("weighted-ranking/", views.weighted_ranking_page, name="weigh"),
    re_path(
        f"^weighted-ranking{RANKING_EXTENSION}",
        views.weighted_ranking_download,
        name="weigh-download",
    ),
    path("lcoe/", lcoe.lcoe_page, name="lcoe"),
]
