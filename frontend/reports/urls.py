"""The addresses of the Reports page and of the downloads."""

from django.urls import path, re_path

from frontend.common.views import RANKING_EXTENSION
from frontend.reports import views

urlpatterns = [
    path("reports/", views.reports_page, name="reports"),
    path("reports/<int:pk>/report.pdf", views.report_download, name="report-download"),
    path("reports/<int:pk>/delete/", views.report_delete, name="report-delete"),
    re_path(f"^ranking{RANKING_EXTENSION}", views.ranking_download, name="ranking-download"),
    path("plans/<int:pk>/workbook.xlsx", views.plan_download, name="plan-workbook"),
    path(
        "facilities/<int:building_id>/sheet.pdf",
        views.facility_download,
        {"extension": "pdf"},
        "facility-sheet",
    ),
    path(
        "facilities/<int:building_id>/workbook.xlsx",
        views.facility_download,
        {"extension": "xlsx"},
        "facility-workbook",
    ),
]
