"""Every page's address.

A record's page is `KIND/ID/`. That is its form, unless it has something to show: then the form is
at `edit/`. A page that the API also serves has the API's word.
"""

from django.contrib.auth.views import LogoutView
from django.urls import URLPattern, URLResolver, include, path, re_path

from frontend.forms.diligence import FORMS
from frontend.forms.first_visit import CostForm, DefaultTariffForm, SinglePriceForm
from frontend.views import (
    accounts,
    appliances,
    battery,
    buildings,
    compare,
    confidence,
    diligence,
    energy_costs,
    export_rules,
    facility,
    facility_bill,
    first_visit,
    jobs,
    lighting,
    members,
    openid,
    paying,
    plans,
    portfolios,
    projects,
    ranking,
    readings,
    records,
    reports,
    roll_outs,
    scenarios,
    sizing,
    tariffs,
    thresholds,
    uploads,
    weather,
)
from frontend.views.map import map_page
from portfolio.exports.responses import RANKING_FORMATS
from portfolio.ops.health import healthz

Routes = list[URLPattern | URLResolver]
AS_FILE = rf"\.(?P<extension>{'|'.join(RANKING_FORMATS)})$"
PROJECTS, ROLL_OUTS = {"resource": buildings.PROJECTS}, {"resource": roll_outs.ROLL_OUTS}

facility_pages: Routes = [
    path("", facility.overview, name="facility"),
    path("lighting/", lighting.facility_lighting, name="facility-lighting"),
    path("bill/", facility_bill.bill, name="facility-bill"),
    path("lcoe/", energy_costs.facility_lcoe, name="facility-lcoe"),
    path("best-size/", sizing.facility_size, name="facility-size"),
    path("battery/", battery.battery_tab, name="facility-battery"),
    path("paying/", paying.facility_paying, name="facility-paying"),
    path("what-if/", confidence.facility_what_if, name="facility-what-if"),
    path("confidence/", confidence.facility_confidence, name="facility-confidence"),
    path("thresholds/", thresholds.facility_thresholds, name="facility-thresholds"),
    path("diligence/", diligence.diligence_tab, name="facility-diligence"),
    path("diligence/report.pdf", diligence.diligence_pdf, name="diligence-pdf"),
    path("diligence/stage/", diligence.set_stage, name="diligence-stage"),
    *(
        path(f"diligence/{part}/", diligence.edit_review, {"part": part}, f"diligence-{part}")
        for part in FORMS
    ),
    path("sheet.pdf", reports.facility_download, {"extension": "pdf"}, "facility-sheet"),
    path("workbook.xlsx", reports.facility_download, {"extension": "xlsx"}, "facility-workbook"),
]

ranking_pages: Routes = [
    path("", ranking.ranking_page, name="ranking"),
    re_path(f"^ranking{AS_FILE}", reports.ranking_download, name="ranking-download"),
    path("map/", map_page, name="map"),
    path("facilities/<int:building_id>/", include(facility_pages)),
    *(
        path(
            f"first-steps/{step}/",
            first_visit.answer,
            {"form_class": form, "supplies": gap},
            f"first-{step}",
        )
        for step, form, gap in (
            ("price", SinglePriceForm, "has_tariff"),
            ("tariff", DefaultTariffForm, "has_tariff"),
            ("cost", CostForm, "has_price"),
        )
    ),
]

compare_pages: Routes = [
    path("compare/", compare.facilities_page, name="compare"),
    path("compare-runs/", compare.runs_page, name="compare-runs"),
    path("weighted-ranking/", compare.weigh_page, name="weigh"),
    re_path(f"^weighted-ranking{AS_FILE}", compare.weigh_download, name="weigh-download"),
    path("lcoe/", energy_costs.lcoe_page, name="lcoe"),
]

plan_pages: Routes = [
    path("plans/", plans.plan_list, name="plans"),
    path("plans/new/", plans.plan_form, name="plan-new"),
    path("plans/sites/", plans.site_search, name="plan-sites"),
    path("plans/<int:pk>/", plans.plan_page, name="plan"),
    path("plans/<int:pk>/edit/", plans.plan_form, name="plan-edit"),
    path("plans/<int:pk>/refresh/", plans.plan_refresh, name="plan-refresh"),
    path("plans/<int:pk>/delete/", plans.plan_delete, name="plan-delete"),
    path("plans/<int:pk>/workbook.xlsx", reports.plan_download, name="plan-workbook"),
    path("best-sizes/", sizing.sizing_page, name="sizing"),
    path("confidence/", confidence.confidence_page, name="confidence"),
    path("reports/", reports.reports_page, name="reports"),
    path("reports/<int:pk>/report.pdf", reports.report_download, name="report-download"),
    path("reports/<int:pk>/delete/", reports.report_delete, name="report-delete"),
    path("roll-outs/", roll_outs.roll_out_page, name="roll-outs"),
    path("roll-outs/new/", records.record_form, ROLL_OUTS, "roll-outs-new"),
    path("roll-outs/add-built-in/", roll_outs.add_study_roll_out, name="roll-outs-built-in"),
    path("roll-outs/<int:pk>/", roll_outs.roll_out_page, name="roll-out"),
    path("roll-outs/<int:pk>/edit/", records.record_form, ROLL_OUTS, "roll-outs-edit"),
    path("roll-outs/<int:pk>/delete/", records.record_delete, ROLL_OUTS, "roll-outs-delete"),
]

data_pages: Routes = [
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
    path("projects/<int:pk>/battery/", battery.battery_form, name="project-battery"),
    path(
        "projects/<int:pk>/battery/remove/", battery.remove_battery, name="project-battery-remove"
    ),
    path("projects/<int:pk>/yield/remove/", readings.yield_remove, name="project-yield-remove"),
    path("uploads/", uploads.upload_list, name="uploads"),
    path("uploads/commit/", uploads.commit_ready, name="uploads-commit"),
    path("uploads/<int:pk>/", uploads.upload_page, name="upload"),
    path("uploads/<int:pk>/original/", uploads.upload_original, name="upload-original"),
    *(
        path(f"uploads/<int:pk>/{verb}/", uploads.upload_change, {"verb": verb}, f"upload-{verb}")
        for verb in ("correct", "commit", "undo", "delete")
    ),
    path("templates/<slug:name>.csv", first_visit.file_template, name="file-template"),
    path("runs/", ranking.run_list, name="runs"),
    path("runs/new/", ranking.start_run, name="run-start"),
    path("runs/<int:pk>/progress/", ranking.run_progress, name="run-progress"),
    path("runs/<int:pk>/cancel/", jobs.cancel_run, name="run-cancel"),
    path("jobs/<int:pk>/progress/", jobs.job_progress, name="job-progress"),
    path("jobs/<int:pk>/cancel/", jobs.cancel_job, name="job-cancel"),
    path("history/", members.history, name="history"),
]

assumption_pages: Routes = [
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
    path("incentive-programmes/", paying.programme_list, name="incentive-programmes"),
    *paying.PROGRAMMES.urls(),
    path(
        "incentive-programmes/add-built-in/",
        paying.add_built_in,
        name="incentive-programmes-built-in",
    ),
    path("deadline-losses/", paying.deadline_losses, name="deadline-losses"),
    *paying.FINANCING_OPTIONS.urls(),
    path("weather/", weather.weather_list, name="weather"),
    *weather.WEATHER.urls(),
    path("weather/download/", weather.download, name="weather-download"),
    path("weather/download-far/", weather.download_for_far, name="weather-download-far"),
    path("weather/<int:pk>/default/", weather.make_default, name="weather-default"),
    path("edit/", portfolios.portfolio_edit, name="portfolio-edit"),
    path("export/", portfolios.portfolio_export, name="portfolio-export"),
    path("delete/", portfolios.portfolio_delete, name="portfolio-delete"),
    path("members/", members.member_list, name="members"),
    path("members/<int:pk>/role/", members.member_role, name="member-role"),
    path("members/<int:pk>/remove/", members.member_remove, name="member-remove"),
    path("invitations/<int:pk>/withdraw/", members.invitation_withdraw, name="invitation-withdraw"),
]

account_pages: Routes = [
    path("sign-in/", accounts.sign_in, name="sign-in"),
    path("sign-in/<slug:secret>/", accounts.sign_in_by_link, name="sign-in-link"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("openid/", openid.start, name="openid"),
    path("openid/callback/", openid.callback, name="openid-callback"),
    path("account/", accounts.account, name="account"),
    path("account/password/", accounts.password_change, name="password-change"),
    path("account/email/", accounts.email_change, name="email-change"),
    path("account/tokens/<int:pk>/revoke/", accounts.token_revoke, name="token-revoke"),
    path("password-reset/", accounts.password_forgotten, name="password-forgotten"),
    path("password-reset/<slug:secret>/", accounts.password_reset, name="password-reset"),
    path("invitations/<slug:secret>/", accounts.invitation, name="invitation"),
]

urlpatterns = [
    path("", portfolios.home, name="home"),
    path("healthz", healthz, name="healthz"),
    *account_pages,
    path("portfolios/", portfolios.portfolio_list, name="portfolios"),
    path("portfolios/new/", portfolios.portfolio_new, name="portfolio-new"),
    path("portfolios/import/", portfolios.portfolio_import, name="portfolio-import"),
    path(
        "portfolios/<int:portfolio_id>/",
        include(ranking_pages + compare_pages + plan_pages + data_pages + assumption_pages),
    ),
    path("api/v1/", include("portfolio.api.urls")),
    path("api/v1/", include("frontend.api")),
]
