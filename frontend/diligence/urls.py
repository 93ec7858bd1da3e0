"""The addresses of a building's due diligence, below `facilities/ID/`."""

from django.urls import path

from frontend.diligence import views
from frontend.diligence.forms import FORMS

urlpatterns = [
    path("diligence/", views.diligence_tab, name="facility-diligence"),
    path("diligence/report.pdf", views.diligence_pdf, name="diligence-pdf"),
    path("diligence/stage/", views.set_stage, name="diligence-stage"),
    *(
        path(f"diligence/{part}/", views.edit_review, {"part": part}, f"diligence-{part}")
        for part in FORMS
    ),
]
