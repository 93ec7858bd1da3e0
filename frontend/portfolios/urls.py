"""The addresses of the pages that choose, create and edit a portfolio."""

from django.urls import path

from frontend.portfolios import views

urlpatterns = [
    path("", views.home, name="home"),
    path("portfolios/", views.portfolio_list, name="portfolios"),
    path("portfolios/new/", views.portfolio_new, name="portfolio-new"),
    path("portfolios/import/", views.portfolio_import, name="portfolio-import"),
    path("portfolios/<int:portfolio_id>/edit/", views.portfolio_edit, name="portfolio-edit"),
    path("portfolios/<int:portfolio_id>/export/", views.portfolio_export, name="portfolio-export"),
    path("portfolios/<int:portfolio_id>/delete/", views.portfolio_delete, name="portfolio-delete"),
]
