"""The addresses of the Ranking section."""

from django.urls import path

from frontend.ranking import first_visit, views
from frontend.ranking.first_visit import CostForm, DefaultTariffForm, SinglePriceForm
from frontend.ranking.map import map_page

urlpatterns = [
    path("", views.ranking_page, name="ranking"),
    path("map/", map_page, name="map"),
    path("runs/new/", views.start_run, name="run-start"),
    *(
        path(
            f"first-steps/{step}/",
            first_visit.complete_step,
            {"form_class": form, "supplies": gap},
            f"first-{step}",
        )
        for step, form, gap in (
            ("price", SinglePriceForm, "has_tariff"),
            ("tariff", DefaultTariffForm, "has_tariff"),
            ("cost", CostForm, "has_price"),
        )
    ),
    path("templates/<slug:name>.csv", first_visit.file_template, name="file-template"),
]
