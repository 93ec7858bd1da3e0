"""The addresses of the Assumptions section."""

from django.urls import path

from frontend.assumptions import export_rules, financing, members, weather
from frontend.assumptions.incentives import views as incentives
from frontend.assumptions.scenarios import views as scenarios
from frontend.assumptions.tariffs import views as tariffs

urlpatterns = [
    *scenarios.SCENARIOS.urls(),
    path("scenarios/<int:pk>/copy/", scenarios.scenario_copy, name="scenarios-copy"),
    path(
        "scenarios/<int:pk>/marginal-emissions/",
        scenarios.marginal_emissions,
        name="marginal-emissions",
    ),
    *scenarios.OWNER_ASSUMPTIONS.urls(),
    path("emission-factors/", scenarios.emission_factor_table, name="emission-factors"),
    path("tariffs/", tariffs.tariff_list, name="tariffs"),
    path("tariffs/new/", tariffs.tariff_new, name="tariffs-new"),
    path("tariffs/new/editor/", tariffs.tariff_editor, name="tariffs-editor"),
    path("tariffs/<int:pk>/", tariffs.tariff_page, name="tariff"),
    path("tariffs/<int:pk>/edit/", tariffs.tariff_editor, name="tariffs-edit"),
    path("tariffs/<int:pk>/delete/", tariffs.tariff_delete, name="tariffs-delete"),
    *export_rules.EXPORT_RULES.urls(),
    path("export-rules/add-built-in/", export_rules.built_in, name="export-rules-built-in"),
    path("incentive-programmes/", incentives.programme_list, name="incentive-programmes"),
    *incentives.PROGRAMMES.urls(),
    path(
        "incentive-programmes/add-built-in/",
        incentives.add_built_in,
        name="incentive-programmes-built-in",
    ),
    path("deadline-losses/", incentives.deadline_losses, name="deadline-losses"),
    *financing.FINANCING_OPTIONS.urls(),
    path("weather/", weather.weather_list, name="weather"),
    *weather.WEATHER.urls(),
    path("weather/download/", weather.download, name="weather-download"),
    path("weather/download-far/", weather.download_for_far, name="weather-download-far"),
    path("weather/<int:pk>/default/", weather.make_default, name="weather-default"),
    path("members/", members.member_list, name="members"),
    path("members/<int:pk>/role/", members.member_role, name="member-role"),
    path("members/<int:pk>/remove/", members.member_remove, name="member-remove"),
    path("invitations/<int:pk>/withdraw/", members.invitation_withdraw, name="invitation-withdraw"),
]
