"""The addresses that follow and cancel background jobs."""

from django.urls import path

from frontend.common import jobs

urlpatterns = [
    path("runs/<int:pk>/progress/", jobs.run_progress, name="run-progress"),
    path("runs/<int:pk>/cancel/", jobs.cancel_run, name="run-cancel"),
    path("jobs/<int:pk>/progress/", jobs.job_progress, name="job-progress"),
    path("jobs/<int:pk>/cancel/", jobs.cancel_job, name="job-cancel"),
]
