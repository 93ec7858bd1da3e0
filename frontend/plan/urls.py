"""The addresses of the Plan section."""

from django.urls import path

from frontend.plan import confidence, sizing, views

urlpatterns = [
    path("plans/", views.plan_list, name="plans"),
    path("plans/new/", views.plan_form, name="plan-new"),
    path("plans/sites/", views.site_search, name="plan-sites"),
    path("plans/<int:pk>/", views.plan_page, name="plan"),
    path("plans/<int:pk>/edit/", views.plan_form, name="plan-edit"),
    path("plans/<int:pk>/refresh/", views.plan_refresh, name="plan-refresh"),
    path("plans/<int:pk>/delete/", views.plan_delete, name="plan-delete"),
    path("best-sizes/", sizing.sizing_page, name="sizing"),
    path("confidence/", confidence.confidence_page, name="confidence"),
]
