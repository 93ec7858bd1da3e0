"""The addresses of the Battery tab and the battery's form."""

from django.urls import path

from frontend.technologies.battery import views

urlpatterns = [
    path("facilities/<int:building_id>/battery/", views.battery_tab, name="facility-battery"),
    path("projects/<int:pk>/battery/", views.battery_form, name="project-battery"),
    path("projects/<int:pk>/battery/remove/", views.remove_battery, name="project-battery-remove"),
]
