"""The addresses of the Data section."""

from django.urls import path

from frontend.common import records
from frontend.data import appliances, buildings, history, projects, readings
from frontend.data.uploads import views as uploads

PROJECTS = {"resource": projects.PROJECTS}

urlpatterns = [
    *buildings.BUILDINGS.urls(),
    *buildings.METERS.urls(),
    path("meters/<int:pk>/appliances/", appliances.meter_appliances, name="meter-appliances"),
    path("meters/<int:pk>/readings/", readings.readings_page, name="meter-readings"),
    path(
        "meters/<int:pk>/readings.csv", readings.readings_download, name="meter-readings-download"
    ),
    path("meters/<int:pk>/readings/clear/", readings.readings_clear, name="meter-readings-clear"),
    path("projects/", records.record_list, PROJECTS, "projects"),
    path("projects/new/", projects.new_project, PROJECTS, "projects-new"),
    path("projects/<int:pk>/", projects.edit_project, PROJECTS, "projects-edit"),
    path("projects/<int:pk>/delete/", records.record_delete, PROJECTS, "projects-delete"),
    path("projects/<int:pk>/yield/remove/", projects.yield_remove, name="project-yield-remove"),
    path("uploads/", uploads.upload_list, name="uploads"),
    path("uploads/commit/", uploads.commit_ready, name="uploads-commit"),
    path("uploads/<int:pk>/", uploads.upload_page, name="upload"),
    path("uploads/<int:pk>/original/", uploads.upload_original, name="upload-original"),
    *(
        path(f"uploads/<int:pk>/{verb}/", uploads.upload_change, {"verb": verb}, f"upload-{verb}")
        for verb in ("correct", "commit", "undo", "delete")
    ),
    path("runs/", history.run_list, name="runs"),
    path("history/", history.history, name="history"),
]
