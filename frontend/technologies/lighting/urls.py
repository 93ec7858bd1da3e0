"""The addresses of the Lighting tab and the roll-out pages."""

from django.urls import path

from frontend.common import records
from frontend.technologies.lighting import views

ROLL_OUTS = {"resource": views.ROLL_OUTS}

urlpatterns = [
    path(
        "facilities/<int:building_id>/lighting/", views.facility_lighting, name="facility-lighting"
    ),
    path("roll-outs/", views.roll_out_page, name="roll-outs"),
    path("roll-outs/new/", records.record_form, ROLL_OUTS, "roll-outs-new"),
    path("roll-outs/add-built-in/", views.add_study_roll_out, name="roll-outs-built-in"),
    path("roll-outs/<int:pk>/", views.roll_out_page, name="roll-out"),
    path("roll-outs/<int:pk>/edit/", records.record_form, ROLL_OUTS, "roll-outs-edit"),
    path("roll-outs/<int:pk>/delete/", records.record_delete, ROLL_OUTS, "roll-outs-delete"),
]
