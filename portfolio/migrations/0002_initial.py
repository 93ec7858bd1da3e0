import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import portfolio.models.assumptions
import portfolio.models.buildings
import portfolio.models.plans
import portfolio.models.projects
import portfolio.models.series
import records.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("portfolio", "0001_initial"),
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Membership",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(db_default=1, default=1, editable=False)),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="memberships",
                        to="portfolio.portfolio",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="memberships",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("viewer", "Viewer"),
                            ("consultant", "Consultant"),
                            ("editor", "Editor"),
                            ("admin", "Admin"),
                        ],
                        max_length=20,
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("portfolio", "user"), name="one_role")
                ],
            },
        ),
        migrations.CreateModel(
            name="ApiToken",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to=settings.AUTH_USER_MODEL
                    ),
                ),
                ("digest", models.CharField(editable=False, max_length=64, unique=True)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("name", models.CharField(max_length=100)),
                ("read_only", models.BooleanField(default=False)),
            ],
        ),
        migrations.CreateModel(
            name="SignInLink",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to=settings.AUTH_USER_MODEL
                    ),
                ),
                ("digest", models.CharField(editable=False, max_length=64, unique=True)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
            ],
        ),
        migrations.CreateModel(
            name="ResetLink",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to=settings.AUTH_USER_MODEL
                    ),
                ),
                ("digest", models.CharField(editable=False, max_length=64, unique=True)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
            ],
        ),
        migrations.CreateModel(
            name="Invitation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to=settings.AUTH_USER_MODEL
                    ),
                ),
                ("digest", models.CharField(editable=False, max_length=64, unique=True)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="invitations",
                        to="portfolio.portfolio",
                    ),
                ),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("viewer", "Viewer"),
                            ("consultant", "Consultant"),
                            ("editor", "Editor"),
                            ("admin", "Admin"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "email",
                    models.EmailField(blank=True, max_length=254, verbose_name="e-mail address"),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Identity",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="identities",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                ("issuer", models.CharField(max_length=500)),
                ("subject", models.CharField(max_length=255)),
            ],
            options={
                "verbose_name_plural": "identities",
                "constraints": [
                    models.UniqueConstraint(fields=("issuer", "subject"), name="one_identity")
                ],
            },
        ),
        migrations.CreateModel(
            name="Tally",
            fields=[
                ("key", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("count", models.PositiveIntegerField(default=0)),
                ("expires_at", models.DateTimeField(db_index=True)),
            ],
            options={
                "verbose_name_plural": "tallies",
            },
        ),
        migrations.CreateModel(
            name="Series",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(db_default=1, default=1, editable=False)),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)s_set",
                        to="portfolio.portfolio",
                    ),
                ),
                ("updated_at", models.DateTimeField(auto_now=True)),
                ("digest", models.CharField(max_length=64)),
                ("content", models.BinaryField()),
            ],
            options={
                "verbose_name_plural": "series",
                "constraints": [
                    models.UniqueConstraint(fields=("portfolio", "digest"), name="one_series")
                ],
            },
        ),
        migrations.CreateModel(
            name="Scenario",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(db_default=1, default=1, editable=False)),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)s_set",
                        to="portfolio.portfolio",
                    ),
                ),
                ("updated_at", models.DateTimeField(auto_now=True)),
                (
                    "construction_start",
                    models.DateField(
                        blank=True,
                        help_text="Decides which tariffs and incentives are in force.",
                        null=True,
                    ),
                ),
                (
                    "in_service",
                    models.DateField(blank=True, null=True, verbose_name="in service on"),
                ),
                (
                    "analysis_years",
                    records.fields.CountField(blank=True, null=True, verbose_name="years analysed"),
                ),
                (
                    "discount_rate_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="How much less next year's money is worth than today's, inflation included.",
                        null=True,
                        verbose_name="discount rate",
                    ),
                ),
                (
                    "wacc",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="In place of a discount rate. It allows for borrowing, so choose to pay in cash.",
                        null=True,
                        verbose_name="discount rate from the cost of capital (WACC)",
                    ),
                ),
                (
                    "inflation_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="Raises running costs and replacements.",
                        null=True,
                        verbose_name="inflation",
                    ),
                ),
                (
                    "inflation_by_year",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="Growth into year 2, year 3 and so on. After the last, the yearly rate applies.",
                        null=True,
                    ),
                ),
                (
                    "electricity_growth_fraction",
                    records.fields.FractionField(
                        blank=True, null=True, verbose_name="electricity price growth"
                    ),
                ),
                (
                    "electricity_growth_by_year",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="Growth into year 2, year 3 and so on. After the last, the yearly rate applies.",
                        null=True,
                        verbose_name="electricity price growth by year",
                    ),
                ),
                (
                    "export_growth_fraction",
                    records.fields.FractionField(
                        blank=True, null=True, verbose_name="export price growth"
                    ),
                ),
                (
                    "export_growth_by_year",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="Growth into year 2, year 3 and so on. After the last, the yearly rate applies.",
                        null=True,
                        verbose_name="export price growth by year",
                    ),
                ),
                (
                    "cost_per_kw",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="Installed. Solar is priced by its DC rating.",
                        null=True,
                        verbose_name="price per kW",
                    ),
                ),
                (
                    "insurance_fraction",
                    records.fields.FractionField(blank=True, null=True, verbose_name="insurance"),
                ),
                (
                    "maintenance_fraction",
                    records.fields.FractionField(blank=True, null=True, verbose_name="maintenance"),
                ),
                (
                    "running_cost_per_kw_year",
                    records.fields.QuantityField(
                        blank=True, null=True, verbose_name="running cost"
                    ),
                ),
                (
                    "inverter_life_years",
                    records.fields.CountField(blank=True, null=True, verbose_name="inverter life"),
                ),
                (
                    "inverter_cost_per_kw",
                    records.fields.QuantityField(
                        blank=True, null=True, verbose_name="new inverter, per kW"
                    ),
                ),
                (
                    "degradation_fraction",
                    records.fields.FractionField(
                        blank=True, null=True, verbose_name="loss of output with age"
                    ),
                ),
                (
                    "first_year_loss_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="Lost from the start. If empty, as the type of module has it.",
                        null=True,
                        verbose_name="extra loss in year 1",
                    ),
                ),
                (
                    "linear_ageing",
                    models.BooleanField(
                        blank=True,
                        help_text="As in many warranties. Otherwise each year's loss is on the year before.",
                        null=True,
                        verbose_name="output falls in a straight line",
                    ),
                ),
                (
                    "escalate_first_year",
                    models.BooleanField(
                        blank=True,
                        help_text="For amounts entered at the prices of the year of construction.",
                        null=True,
                        verbose_name="prices already grow in year 1",
                    ),
                ),
                (
                    "replace_in_last_year",
                    models.BooleanField(
                        blank=True,
                        help_text="Otherwise it is paid for in the year after.",
                        null=True,
                        verbose_name="a part is replaced in the last year of its life",
                    ),
                ),
                (
                    "financing",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="tariffs.financingoption",
                        verbose_name="way of paying",
                    ),
                ),
                (
                    "claims",
                    records.fields.VersionedJSONField(
                        blank=True, null=True, verbose_name="incentives awarded and conditions met"
                    ),
                ),
                (
                    "property_tax_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="Ten mills are one percent.",
                        null=True,
                        verbose_name="property tax",
                    ),
                ),
                (
                    "assessed_fraction",
                    records.fields.FractionField(
                        blank=True, null=True, verbose_name="assessed value"
                    ),
                ),
                (
                    "income_tax_fraction",
                    records.fields.FractionField(blank=True, null=True, verbose_name="income tax"),
                ),
                (
                    "depreciation",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("macrs_5", "Five-year MACRS"),
                            ("straight_line", "Straight line"),
                            ("none", "None"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "depreciation_years",
                    records.fields.CountField(
                        blank=True, null=True, verbose_name="straight-line period"
                    ),
                ),
                (
                    "bonus_depreciation_fraction",
                    records.fields.FractionField(
                        blank=True, null=True, verbose_name="bonus depreciation"
                    ),
                ),
                (
                    "tax_losses",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("offset", "Set against other income"),
                            ("carry_forward", "Carried forward"),
                            ("lapse", "Lost"),
                        ],
                        max_length=20,
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("description", models.TextField(blank=True, max_length=4000)),
                (
                    "cost_by_size",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="Used where no single price per kW is given. Sizes between are interpolated.",
                        null=True,
                        verbose_name="prices by size",
                    ),
                ),
                (
                    "reprice_projects",
                    models.BooleanField(
                        default=False,
                        help_text="For a scenario of another date than the projects' quotes.",
                        verbose_name="ignore the prices entered on projects",
                    ),
                ),
                (
                    "emission_factor",
                    models.CharField(
                        blank=True,
                        choices=portfolio.models.assumptions.emission_factor_choices,
                        help_text="If empty, it follows from the portfolio's place.",
                        max_length=60,
                        verbose_name="CO₂ factor",
                    ),
                ),
                (
                    "emission_kg_per_kwh",
                    records.fields.QuantityField(
                        blank=True, null=True, verbose_name="own CO₂ factor"
                    ),
                ),
                (
                    "marginal_emissions_digest",
                    portfolio.models.series.DigestField(blank=True, editable=False, max_length=64),
                ),
                (
                    "marginal_emissions_source",
                    models.CharField(blank=True, editable=False, max_length=300),
                ),
                (
                    "emission_decline_fraction",
                    records.fields.FractionField(
                        blank=True, null=True, verbose_name="decline of the CO₂ factor"
                    ),
                ),
                (
                    "credit_demand",
                    models.BooleanField(
                        blank=True,
                        help_text="If unknown, only where the load is measured.",
                        null=True,
                        verbose_name="generation lowers billing demand",
                    ),
                ),
                (
                    "correct_subhourly",
                    models.BooleanField(
                        default=True,
                        help_text="Hourly means overstate how much solar power is used on site.",
                        verbose_name="allow for swings within the hour",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="WeatherYear",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(db_default=1, default=1, editable=False)),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)s_set",
                        to="portfolio.portfolio",
                    ),
                ),
                ("updated_at", models.DateTimeField(auto_now=True)),
                (
                    "latitude",
                    records.fields.QuantityField(
                        blank=True, help_text="Negative in the south.", null=True
                    ),
                ),
                (
                    "longitude",
                    records.fields.QuantityField(
                        blank=True, help_text="Negative in the west.", null=True
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                (
                    "source",
                    models.CharField(
                        blank=True,
                        help_text="Who published it, or the file it came from.",
                        max_length=300,
                    ),
                ),
                ("monthly_means", records.fields.VersionedJSONField(blank=True, null=True)),
                (
                    "seed",
                    records.fields.CountField(
                        default=0, help_text="Another seed gives other clear and cloudy days."
                    ),
                ),
                (
                    "hours_digest",
                    portfolio.models.series.DigestField(blank=True, editable=False, max_length=64),
                ),
            ],
            options={
                "ordering": ["name", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Run",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(db_default=1, default=1, editable=False)),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)s_set",
                        to="portfolio.portfolio",
                    ),
                ),
                ("updated_at", models.DateTimeField(auto_now=True)),
                ("scenario_id", models.BigIntegerField(blank=True, null=True)),
                ("scenario_name", models.CharField(max_length=200)),
                ("currency", models.CharField(max_length=3)),
                ("engine_version", models.CharField(max_length=40)),
                ("inputs", records.fields.PackedJSONField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("running", "Running"),
                            ("finished", "Finished"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="queued",
                        max_length=20,
                    ),
                ),
                ("error", models.TextField(blank=True)),
                ("buildings_total", models.PositiveIntegerField()),
                ("buildings_done", models.PositiveIntegerField(default=0)),
                (
                    "requested_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                ("created_at", models.DateTimeField()),
                ("finished_at", models.DateTimeField(blank=True, null=True)),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Worker",
            fields=[
                ("name", models.CharField(max_length=300, primary_key=True, serialize=False)),
                ("alive_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Change",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="history",
                        to="portfolio.portfolio",
                    ),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "username",
                    models.CharField(
                        blank=True, help_text="Empty if nobody asked.", max_length=150
                    ),
                ),
                (
                    "channel",
                    models.CharField(
                        choices=[
                            ("page", "on a page"),
                            ("api", "through the API"),
                            ("job", "by a background job"),
                            ("command", "on the server"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "action",
                    models.CharField(
                        choices=[
                            ("created", "added"),
                            ("changed", "changed"),
                            ("deleted", "deleted"),
                            ("imported", "imported"),
                            ("undone", "undid the import of"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "record_type",
                    models.CharField(help_text="Such as building or exportrule.", max_length=50),
                ),
                ("record_id", models.BigIntegerField()),
                ("record_name", models.CharField(max_length=200)),
                (
                    "record_version",
                    models.PositiveIntegerField(help_text="After the change.", null=True),
                ),
                ("before", records.fields.VersionedJSONField(null=True)),
                ("after", records.fields.VersionedJSONField(null=True)),
                ("note", models.TextField(blank=True)),
            ],
            options={
                "verbose_name": "history entry",
                "verbose_name_plural": "history entries",
                "ordering": ["-pk"],
                "indexes": [
                    models.Index(
                        fields=["portfolio", "record_type", "record_id"],
                        name="portfolio_c_portfol_f15c38_idx",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="OwnerAssumptions",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(db_default=1, default=1, editable=False)),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)s_set",
                        to="portfolio.portfolio",
                    ),
                ),
                ("updated_at", models.DateTimeField(auto_now=True)),
                (
                    "construction_start",
                    models.DateField(
                        blank=True,
                        help_text="Decides which tariffs and incentives are in force.",
                        null=True,
                    ),
                ),
                (
                    "in_service",
                    models.DateField(blank=True, null=True, verbose_name="in service on"),
                ),
                (
                    "analysis_years",
                    records.fields.CountField(blank=True, null=True, verbose_name="years analysed"),
                ),
                (
                    "discount_rate_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="How much less next year's money is worth than today's, inflation included.",
                        null=True,
                        verbose_name="discount rate",
                    ),
                ),
                (
                    "wacc",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="In place of a discount rate. It allows for borrowing, so choose to pay in cash.",
                        null=True,
                        verbose_name="discount rate from the cost of capital (WACC)",
                    ),
                ),
                (
                    "inflation_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="Raises running costs and replacements.",
                        null=True,
                        verbose_name="inflation",
                    ),
                ),
                (
                    "inflation_by_year",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="Growth into year 2, year 3 and so on. After the last, the yearly rate applies.",
                        null=True,
                    ),
                ),
                (
                    "electricity_growth_fraction",
                    records.fields.FractionField(
                        blank=True, null=True, verbose_name="electricity price growth"
                    ),
                ),
                (
                    "electricity_growth_by_year",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="Growth into year 2, year 3 and so on. After the last, the yearly rate applies.",
                        null=True,
                        verbose_name="electricity price growth by year",
                    ),
                ),
                (
                    "export_growth_fraction",
                    records.fields.FractionField(
                        blank=True, null=True, verbose_name="export price growth"
                    ),
                ),
                (
                    "export_growth_by_year",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="Growth into year 2, year 3 and so on. After the last, the yearly rate applies.",
                        null=True,
                        verbose_name="export price growth by year",
                    ),
                ),
                (
                    "cost_per_kw",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="Installed. Solar is priced by its DC rating.",
                        null=True,
                        verbose_name="price per kW",
                    ),
                ),
                (
                    "insurance_fraction",
                    records.fields.FractionField(blank=True, null=True, verbose_name="insurance"),
                ),
                (
                    "maintenance_fraction",
                    records.fields.FractionField(blank=True, null=True, verbose_name="maintenance"),
                ),
                (
                    "running_cost_per_kw_year",
                    records.fields.QuantityField(
                        blank=True, null=True, verbose_name="running cost"
                    ),
                ),
                (
                    "inverter_life_years",
                    records.fields.CountField(blank=True, null=True, verbose_name="inverter life"),
                ),
                (
                    "inverter_cost_per_kw",
                    records.fields.QuantityField(
                        blank=True, null=True, verbose_name="new inverter, per kW"
                    ),
                ),
                (
                    "degradation_fraction",
                    records.fields.FractionField(
                        blank=True, null=True, verbose_name="loss of output with age"
                    ),
                ),
                (
                    "first_year_loss_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="Lost from the start. If empty, as the type of module has it.",
                        null=True,
                        verbose_name="extra loss in year 1",
                    ),
                ),
                (
                    "linear_ageing",
                    models.BooleanField(
                        blank=True,
                        help_text="As in many warranties. Otherwise each year's loss is on the year before.",
                        null=True,
                        verbose_name="output falls in a straight line",
                    ),
                ),
                (
                    "escalate_first_year",
                    models.BooleanField(
                        blank=True,
                        help_text="For amounts entered at the prices of the year of construction.",
                        null=True,
                        verbose_name="prices already grow in year 1",
                    ),
                ),
                (
                    "replace_in_last_year",
                    models.BooleanField(
                        blank=True,
                        help_text="Otherwise it is paid for in the year after.",
                        null=True,
                        verbose_name="a part is replaced in the last year of its life",
                    ),
                ),
                (
                    "financing",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="tariffs.financingoption",
                        verbose_name="way of paying",
                    ),
                ),
                (
                    "claims",
                    records.fields.VersionedJSONField(
                        blank=True, null=True, verbose_name="incentives awarded and conditions met"
                    ),
                ),
                (
                    "property_tax_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="Ten mills are one percent.",
                        null=True,
                        verbose_name="property tax",
                    ),
                ),
                (
                    "assessed_fraction",
                    records.fields.FractionField(
                        blank=True, null=True, verbose_name="assessed value"
                    ),
                ),
                (
                    "income_tax_fraction",
                    records.fields.FractionField(blank=True, null=True, verbose_name="income tax"),
                ),
                (
                    "depreciation",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("macrs_5", "Five-year MACRS"),
                            ("straight_line", "Straight line"),
                            ("none", "None"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "depreciation_years",
                    records.fields.CountField(
                        blank=True, null=True, verbose_name="straight-line period"
                    ),
                ),
                (
                    "bonus_depreciation_fraction",
                    records.fields.FractionField(
                        blank=True, null=True, verbose_name="bonus depreciation"
                    ),
                ),
                (
                    "tax_losses",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("offset", "Set against other income"),
                            ("carry_forward", "Carried forward"),
                            ("lapse", "Lost"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "scenario",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="owner_assumptions",
                        to="portfolio.scenario",
                    ),
                ),
                (
                    "owner_type",
                    models.CharField(
                        choices=[
                            ("government", "Government"),
                            ("nonprofit", "Non-profit"),
                            ("business", "Business"),
                            ("residential", "Household"),
                        ],
                        max_length=20,
                        verbose_name="owner",
                    ),
                ),
            ],
            options={
                "verbose_name": "owner assumptions",
                "verbose_name_plural": "owner assumptions",
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("scenario", "owner_type"),
                        name="one_set_an_owner",
                        violation_error_message="This scenario already has assumptions for that owner.",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Building",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(db_default=1, default=1, editable=False)),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)s_set",
                        to="portfolio.portfolio",
                    ),
                ),
                ("updated_at", models.DateTimeField(auto_now=True)),
                (
                    "latitude",
                    records.fields.QuantityField(
                        blank=True, help_text="Negative in the south.", null=True
                    ),
                ),
                (
                    "longitude",
                    records.fields.QuantityField(
                        blank=True, help_text="Negative in the west.", null=True
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                (
                    "reference",
                    models.CharField(
                        blank=True,
                        help_text="Its number in the city's own records.",
                        max_length=100,
                    ),
                ),
                ("address", models.CharField(blank=True, max_length=300)),
                ("department", models.CharField(blank=True, max_length=200)),
                (
                    "use_type",
                    models.CharField(
                        blank=True,
                        choices=portfolio.models.buildings.use_type_choices,
                        help_text="Decides how use is spread over the hours when no meter data says.",
                        max_length=40,
                        verbose_name="type of use",
                    ),
                ),
                (
                    "guessed_from",
                    models.CharField(
                        blank=True,
                        editable=False,
                        help_text="A list's own words for the use, where the type is only a guess at them.",
                        max_length=200,
                    ),
                ),
                (
                    "owner_type",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("government", "Government"),
                            ("nonprofit", "Non-profit"),
                            ("business", "Business"),
                            ("residential", "Household"),
                        ],
                        help_text="Decides incentives and taxes. If empty, a government is assumed.",
                        max_length=20,
                        verbose_name="owner",
                    ),
                ),
                (
                    "floor_area_m2",
                    records.fields.QuantityField(blank=True, null=True, verbose_name="floor area"),
                ),
                ("floors", records.fields.CountField(blank=True, null=True)),
                (
                    "roof_area_m2",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="The whole roof. If empty, it is estimated from the floor area.",
                        null=True,
                        verbose_name="roof area",
                    ),
                ),
                (
                    "weather",
                    models.ForeignKey(
                        blank=True,
                        help_text="If empty, the portfolio's default, or nearer weather where that is far away.",
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to="portfolio.weatheryear",
                    ),
                ),
            ],
            options={
                "ordering": ["name", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Job",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(db_default=1, default=1, editable=False)),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)s_set",
                        to="portfolio.portfolio",
                    ),
                ),
                ("updated_at", models.DateTimeField(auto_now=True)),
                ("kind", models.CharField(max_length=40)),
                (
                    "run",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="batches",
                        to="portfolio.run",
                    ),
                ),
                (
                    "requested_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                ("parameters", records.fields.VersionedJSONField(blank=True, default=dict)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("running", "Running"),
                            ("finished", "Finished"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        db_index=True,
                        default="queued",
                        max_length=20,
                    ),
                ),
                ("progress_fraction", models.FloatField(default=0)),
                ("outcome", records.fields.VersionedJSONField(blank=True, null=True)),
                ("error", models.TextField(blank=True)),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("missed_queue", models.BooleanField(default=False)),
                ("alive_at", models.DateTimeField(blank=True, null=True)),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Result",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="results",
                        to="portfolio.run",
                    ),
                ),
                ("building_id", models.BigIntegerField()),
                ("project_id", models.BigIntegerField(null=True)),
                ("rank", models.PositiveIntegerField(null=True)),
                ("building", models.CharField(max_length=200)),
                ("project", models.CharField(max_length=200)),
                ("kind", models.CharField(max_length=20)),
                ("department", models.CharField(blank=True, max_length=200)),
                ("use_type", models.CharField(blank=True, max_length=40)),
                ("latitude", models.FloatField(null=True)),
                ("longitude", models.FloatField(null=True)),
                ("error", models.TextField(blank=True)),
                ("size_kw", models.FloatField(null=True)),
                ("annual_kwh", models.FloatField(null=True)),
                ("self_consumption_fraction", models.FloatField(null=True)),
                ("capital_cost", models.FloatField(null=True)),
                ("first_year_saving", models.FloatField(null=True)),
                ("npv", models.FloatField(null=True)),
                ("irr", models.FloatField(null=True)),
                ("mirr", models.FloatField(null=True)),
                ("simple_payback_years", models.FloatField(null=True)),
                ("discounted_payback_years", models.FloatField(null=True)),
                ("first_break_even_years", models.FloatField(null=True)),
                ("financed", models.BooleanField(default=False)),
                ("unfinanced_payback_years", models.FloatField(null=True)),
                ("lcoe_per_kwh", models.FloatField(null=True)),
                ("avoided_co2_t", models.FloatField(null=True)),
                (
                    "grade",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("A", "Metered by the hour or finer for nine tenths of the year"),
                            ("B", "Known by hour, day or month for at least half the year"),
                            ("C", "An annual total or a few readings, spread by the type of use"),
                            (
                                "D",
                                "An annual total with a guessed type of use, or a list of appliances",
                            ),
                            ("S", "Worked out from the lamps and their hours"),
                            ("-", "No use is involved, as all the energy is sold"),
                        ],
                        max_length=1,
                    ),
                ),
                ("warnings", records.fields.VersionedJSONField(default=list)),
                ("assumed", records.fields.VersionedJSONField(default=list)),
                ("inputs", records.fields.PackedJSONField()),
                ("inputs_digest", models.CharField(max_length=64)),
                ("detail", records.fields.PackedJSONField(null=True)),
            ],
            options={
                "ordering": ["pk"],
                "indexes": [
                    models.Index(fields=["run", "rank"], name="portfolio_r_run_id_f467d2_idx"),
                    models.Index(
                        fields=["run", "building_id"], name="portfolio_r_run_id_d1f0d7_idx"
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Meter",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(db_default=1, default=1, editable=False)),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)s_set",
                        to="portfolio.portfolio",
                    ),
                ),
                ("updated_at", models.DateTimeField(auto_now=True)),
                (
                    "building",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="meters",
                        to="portfolio.building",
                    ),
                ),
                ("name", models.CharField(default="Main meter", max_length=200)),
                (
                    "number",
                    models.CharField(
                        blank=True,
                        help_text="The utility's number, by which uploads find it.",
                        max_length=100,
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        blank=True,
                        help_text="If empty, the portfolio's default.",
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        to="tariffs.tariff",
                    ),
                ),
                (
                    "export_rule",
                    models.ForeignKey(
                        blank=True,
                        help_text="How energy sent to the grid is paid. If empty, as the tariff says.",
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        to="tariffs.exportrule",
                    ),
                ),
                (
                    "annual_kwh",
                    records.fields.QuantityField(blank=True, null=True, verbose_name="annual use"),
                ),
                (
                    "monthly_kwh",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="Twelve values in kWh, January first. They take the place of the annual use.",
                        null=True,
                        verbose_name="monthly use",
                    ),
                ),
                (
                    "annual_cost",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="What was paid. The modelled bill is checked against it.",
                        null=True,
                    ),
                ),
                (
                    "peak_kw",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="The peak that the utility bills. If empty, it is inferred from the cost.",
                        null=True,
                        verbose_name="billing demand",
                    ),
                ),
                (
                    "load_method",
                    models.CharField(
                        choices=[
                            (
                                "best_available",
                                "Meter readings, or else the shape of the type of use",
                            ),
                            ("constant", "Constant within each month"),
                            ("stated_share", "A stated share of generation is used on site"),
                        ],
                        default="best_available",
                        max_length=20,
                        verbose_name="hourly load",
                    ),
                ),
                (
                    "self_consumption_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="Only when the hourly load is a stated share.",
                        null=True,
                        verbose_name="stated share used on site",
                    ),
                ),
                (
                    "self_consumption_gain_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="As output falls with age, more of it is used on site.",
                        null=True,
                        verbose_name="rise of the stated share",
                    ),
                ),
                (
                    "appliances",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="They give the annual use where none is entered or read.",
                        null=True,
                    ),
                ),
                (
                    "day_shapes",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="They spread the use over the hours, in place of the type of use.",
                        null=True,
                    ),
                ),
                (
                    "generation_charge_per_kwh",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="A levy or grid fee owed on energy made on site. It grows as electricity does.",
                        null=True,
                        verbose_name="charge on own generation",
                    ),
                ),
                (
                    "generation_charge_base",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("self_consumption", "The generation used on site"),
                            ("generation", "All generation"),
                        ],
                        help_text="If empty, the generation used on site.",
                        max_length=20,
                        verbose_name="charged on",
                    ),
                ),
                (
                    "export_tax_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="For an owner who is taxed on sales but not on savings, such as a household.",
                        null=True,
                        verbose_name="tax on energy sold",
                    ),
                ),
                (
                    "voltage_level",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("secondary", "Secondary"),
                            ("primary", "Primary"),
                            ("transmission", "Transmission"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "three_phase",
                    models.BooleanField(blank=True, null=True, verbose_name="three-phase supply"),
                ),
                ("inside_city_limits", models.BooleanField(blank=True, null=True)),
                (
                    "tax_exempt",
                    models.BooleanField(
                        blank=True,
                        help_text="If unknown, only a government is taken to be exempt.",
                        null=True,
                        verbose_name="exempt from sales tax",
                    ),
                ),
                (
                    "readings_digest",
                    portfolio.models.series.DigestField(blank=True, editable=False, max_length=64),
                ),
            ],
            options={
                "ordering": ["building_id", "pk"],
            },
        ),
        migrations.CreateModel(
            name="ConfidenceStudy",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(db_default=1, default=1, editable=False)),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)s_set",
                        to="portfolio.portfolio",
                    ),
                ),
                ("updated_at", models.DateTimeField(auto_now=True)),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="studies",
                        to="portfolio.run",
                    ),
                ),
                (
                    "draws",
                    records.fields.CountField(
                        default=1000, help_text="How many possible futures are tried."
                    ),
                ),
                (
                    "seed",
                    records.fields.CountField(
                        default=1, help_text="The same seed gives the same draws."
                    ),
                ),
                (
                    "market_price_fraction",
                    records.fields.FractionField(
                        default=0.08,
                        help_text="What installers charge when the work is let.",
                        verbose_name="market price",
                    ),
                ),
                (
                    "price_growth_fraction",
                    records.fields.FractionField(
                        default=0.01,
                        help_text="Its average over the whole life, for energy bought and sold.",
                        verbose_name="electricity price growth",
                    ),
                ),
                (
                    "running_cost_fraction",
                    records.fields.FractionField(
                        default=0.25,
                        help_text="Upkeep, insurance and replacements.",
                        verbose_name="running costs",
                    ),
                ),
                (
                    "credit_chance_fraction",
                    records.fields.FractionField(
                        default=0.9,
                        help_text="Not a spread: they arrive for every project or for none.",
                        verbose_name="chance that tax credits arrive",
                    ),
                ),
                (
                    "site_cost_fraction",
                    records.fields.FractionField(
                        default=0.15,
                        help_text="Where a general price per kW is used.",
                        verbose_name="price without a quote",
                    ),
                ),
                (
                    "quoted_cost_fraction",
                    records.fields.FractionField(
                        default=0.05,
                        help_text="Where the project has a price of its own.",
                        verbose_name="price with a quote",
                    ),
                ),
                (
                    "yield_fraction",
                    records.fields.FractionField(
                        default=0.06,
                        help_text="Weather, shade and the model itself.",
                        verbose_name="yield",
                    ),
                ),
                (
                    "degradation_fraction",
                    records.fields.FractionField(
                        default=0.4,
                        help_text="As a share of the yearly loss.",
                        verbose_name="loss of output with age",
                    ),
                ),
                (
                    "load_shape_fraction",
                    records.fields.FractionField(
                        default=0.2,
                        help_text="Only where use through the day is assumed.",
                        verbose_name="daytime use",
                    ),
                ),
                (
                    "billing_demand_fraction",
                    records.fields.FractionField(
                        default=0.2,
                        help_text="Only where it is assumed or inferred.",
                        verbose_name="billing demand",
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        blank=True,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="portfolio.job",
                    ),
                ),
                ("finished_at", models.DateTimeField(blank=True, editable=False, null=True)),
                (
                    "outcome_data",
                    records.fields.PackedJSONField(blank=True, editable=False, null=True),
                ),
            ],
            options={
                "verbose_name_plural": "confidence studies",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Plan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(db_default=1, default=1, editable=False)),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)s_set",
                        to="portfolio.portfolio",
                    ),
                ),
                ("updated_at", models.DateTimeField(auto_now=True)),
                ("name", models.CharField(default="Plan", max_length=200)),
                (
                    "run",
                    models.ForeignKey(
                        help_text="The screening whose projects are chosen from, all variants included.",
                        on_delete=portfolio.models.plans.keep_run_of_plan,
                        related_name="plans",
                        to="portfolio.run",
                    ),
                ),
                (
                    "goal",
                    models.CharField(
                        choices=[
                            ("npv", "The greatest net present value"),
                            ("co2", "The most CO₂ avoided"),
                            ("cheapest", "The cheapest way to a CO₂ target"),
                        ],
                        default="npv",
                        max_length=20,
                    ),
                ),
                (
                    "budget",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="It limits the installed price, before grants, credits and borrowing.",
                        null=True,
                    ),
                ),
                (
                    "co2_target_t",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="The least to avoid over the projects' whole lives.",
                        null=True,
                        verbose_name="CO₂ target",
                    ),
                ),
                (
                    "max_payback_years",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="Projects with a longer discounted payback are left out.",
                        null=True,
                        verbose_name="payback ceiling",
                    ),
                ),
                (
                    "yearly_budgets",
                    records.fields.VersionedJSONField(
                        blank=True,
                        default=list,
                        help_text="One amount for each year, which gives a build order.",
                    ),
                ),
                (
                    "first_year",
                    records.fields.CountField(
                        blank=True,
                        help_text="Of the yearly budgets. If empty, the year in which most projects would start.",
                        null=True,
                    ),
                ),
                (
                    "carry_over",
                    models.BooleanField(
                        default=False,
                        help_text="What a year leaves goes to the next.",
                        verbose_name="carry unspent money over",
                    ),
                ),
                (
                    "programme_funds",
                    records.fields.VersionedJSONField(
                        blank=True,
                        default=list,
                        help_text="What a programme, named by its key, has left for all these projects together.",
                    ),
                ),
                (
                    "must_build",
                    records.fields.VersionedJSONField(
                        blank=True, default=list, help_text="Ids of buildings."
                    ),
                ),
                (
                    "excluded",
                    records.fields.VersionedJSONField(
                        blank=True, default=list, help_text="Ids of buildings."
                    ),
                ),
                (
                    "time_limit_s",
                    records.fields.QuantityField(
                        default=30.0,
                        help_text="If it passes, you get the best plan found and how far from the best it may be.",
                        verbose_name="time limit",
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        blank=True,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="portfolio.job",
                    ),
                ),
                (
                    "outcome_data",
                    records.fields.PackedJSONField(blank=True, editable=False, null=True),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(db_default=1, default=1, editable=False)),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)s_set",
                        to="portfolio.portfolio",
                    ),
                ),
                ("updated_at", models.DateTimeField(auto_now=True)),
                ("name", models.CharField(max_length=200)),
                ("size_bytes", models.PositiveIntegerField()),
                ("digest", models.CharField(max_length=64)),
                (
                    "batch",
                    models.UUIDField(help_text="Shared by the files that were sent together."),
                ),
                (
                    "uploaded_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("options", records.fields.VersionedJSONField(blank=True, default=dict)),
                ("choices", records.fields.VersionedJSONField(blank=True, default=dict)),
                ("commit_when_ready", models.BooleanField(default=False)),
                (
                    "job",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="portfolio.job",
                    ),
                ),
                (
                    "stage",
                    models.CharField(
                        choices=[
                            ("reading", "Being read"),
                            ("needs_input", "Needs an answer"),
                            ("ready", "Ready to import"),
                            ("importing", "Being imported"),
                            ("imported", "Imported"),
                            ("failed", "Cannot be imported"),
                        ],
                        default="reading",
                        max_length=20,
                    ),
                ),
                ("refusal", models.TextField(blank=True)),
                (
                    "kind",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("buildings", "Building list"),
                            ("meter", "Meter readings or bills"),
                            ("weather", "Weather"),
                            ("tariff", "Tariff"),
                            ("yield", "PV yield"),
                            ("portfolio", "Portfolio export"),
                        ],
                        max_length=20,
                    ),
                ),
                ("preview", records.fields.PackedJSONField(blank=True, null=True)),
                ("questions", records.fields.VersionedJSONField(blank=True, default=list)),
                ("effects", records.fields.VersionedJSONField(blank=True, default=list)),
                ("changes", records.fields.PackedJSONField(blank=True, null=True)),
                (
                    "imported_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                ("imported_at", models.DateTimeField(blank=True, null=True)),
                ("undone_at", models.DateTimeField(blank=True, null=True)),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Project",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(db_default=1, default=1, editable=False)),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)s_set",
                        to="portfolio.portfolio",
                    ),
                ),
                ("updated_at", models.DateTimeField(auto_now=True)),
                (
                    "construction_start",
                    models.DateField(
                        blank=True,
                        help_text="Decides which tariffs and incentives are in force.",
                        null=True,
                    ),
                ),
                (
                    "in_service",
                    models.DateField(blank=True, null=True, verbose_name="in service on"),
                ),
                (
                    "analysis_years",
                    records.fields.CountField(blank=True, null=True, verbose_name="years analysed"),
                ),
                (
                    "discount_rate_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="How much less next year's money is worth than today's, inflation included.",
                        null=True,
                        verbose_name="discount rate",
                    ),
                ),
                (
                    "wacc",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="In place of a discount rate. It allows for borrowing, so choose to pay in cash.",
                        null=True,
                        verbose_name="discount rate from the cost of capital (WACC)",
                    ),
                ),
                (
                    "inflation_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="Raises running costs and replacements.",
                        null=True,
                        verbose_name="inflation",
                    ),
                ),
                (
                    "inflation_by_year",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="Growth into year 2, year 3 and so on. After the last, the yearly rate applies.",
                        null=True,
                    ),
                ),
                (
                    "electricity_growth_fraction",
                    records.fields.FractionField(
                        blank=True, null=True, verbose_name="electricity price growth"
                    ),
                ),
                (
                    "electricity_growth_by_year",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="Growth into year 2, year 3 and so on. After the last, the yearly rate applies.",
                        null=True,
                        verbose_name="electricity price growth by year",
                    ),
                ),
                (
                    "export_growth_fraction",
                    records.fields.FractionField(
                        blank=True, null=True, verbose_name="export price growth"
                    ),
                ),
                (
                    "export_growth_by_year",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="Growth into year 2, year 3 and so on. After the last, the yearly rate applies.",
                        null=True,
                        verbose_name="export price growth by year",
                    ),
                ),
                (
                    "cost_per_kw",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="Installed. Solar is priced by its DC rating.",
                        null=True,
                        verbose_name="price per kW",
                    ),
                ),
                (
                    "insurance_fraction",
                    records.fields.FractionField(blank=True, null=True, verbose_name="insurance"),
                ),
                (
                    "maintenance_fraction",
                    records.fields.FractionField(blank=True, null=True, verbose_name="maintenance"),
                ),
                (
                    "running_cost_per_kw_year",
                    records.fields.QuantityField(
                        blank=True, null=True, verbose_name="running cost"
                    ),
                ),
                (
                    "inverter_life_years",
                    records.fields.CountField(blank=True, null=True, verbose_name="inverter life"),
                ),
                (
                    "inverter_cost_per_kw",
                    records.fields.QuantityField(
                        blank=True, null=True, verbose_name="new inverter, per kW"
                    ),
                ),
                (
                    "degradation_fraction",
                    records.fields.FractionField(
                        blank=True, null=True, verbose_name="loss of output with age"
                    ),
                ),
                (
                    "first_year_loss_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="Lost from the start. If empty, as the type of module has it.",
                        null=True,
                        verbose_name="extra loss in year 1",
                    ),
                ),
                (
                    "linear_ageing",
                    models.BooleanField(
                        blank=True,
                        help_text="As in many warranties. Otherwise each year's loss is on the year before.",
                        null=True,
                        verbose_name="output falls in a straight line",
                    ),
                ),
                (
                    "escalate_first_year",
                    models.BooleanField(
                        blank=True,
                        help_text="For amounts entered at the prices of the year of construction.",
                        null=True,
                        verbose_name="prices already grow in year 1",
                    ),
                ),
                (
                    "replace_in_last_year",
                    models.BooleanField(
                        blank=True,
                        help_text="Otherwise it is paid for in the year after.",
                        null=True,
                        verbose_name="a part is replaced in the last year of its life",
                    ),
                ),
                (
                    "financing",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="tariffs.financingoption",
                        verbose_name="way of paying",
                    ),
                ),
                (
                    "claims",
                    records.fields.VersionedJSONField(
                        blank=True, null=True, verbose_name="incentives awarded and conditions met"
                    ),
                ),
                (
                    "property_tax_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="Ten mills are one percent.",
                        null=True,
                        verbose_name="property tax",
                    ),
                ),
                (
                    "assessed_fraction",
                    records.fields.FractionField(
                        blank=True, null=True, verbose_name="assessed value"
                    ),
                ),
                (
                    "income_tax_fraction",
                    records.fields.FractionField(blank=True, null=True, verbose_name="income tax"),
                ),
                (
                    "depreciation",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("macrs_5", "Five-year MACRS"),
                            ("straight_line", "Straight line"),
                            ("none", "None"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "depreciation_years",
                    records.fields.CountField(
                        blank=True, null=True, verbose_name="straight-line period"
                    ),
                ),
                (
                    "bonus_depreciation_fraction",
                    records.fields.FractionField(
                        blank=True, null=True, verbose_name="bonus depreciation"
                    ),
                ),
                (
                    "tax_losses",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("offset", "Set against other income"),
                            ("carry_forward", "Carried forward"),
                            ("lapse", "Lost"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "lighting_lamp_count",
                    records.fields.CountField(
                        blank=True, null=True, verbose_name="number of lamps"
                    ),
                ),
                (
                    "lighting_lamp_w",
                    records.fields.QuantityField(
                        blank=True, null=True, verbose_name="power of a lamp"
                    ),
                ),
                (
                    "lighting_length_m",
                    records.fields.QuantityField(blank=True, null=True, verbose_name="lit length"),
                ),
                (
                    "lighting_w_per_m",
                    records.fields.QuantityField(
                        blank=True, null=True, verbose_name="power per metre"
                    ),
                ),
                (
                    "lighting_hours",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="If empty, the lamps burn until sunrise.",
                        null=True,
                        verbose_name="hours a night",
                    ),
                ),
                (
                    "lighting_on_hour",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="19.5 is half past seven in the evening. If empty, at sunset.",
                        null=True,
                        verbose_name="switched on at",
                    ),
                ),
                (
                    "lighting_dimmed_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="Of full power. 0 is off.",
                        null=True,
                        verbose_name="dimmed to",
                    ),
                ),
                (
                    "lighting_dim_from_hour",
                    records.fields.CountField(blank=True, null=True, verbose_name="dimmed from"),
                ),
                (
                    "lighting_dim_until_hour",
                    records.fields.CountField(blank=True, null=True, verbose_name="dimmed until"),
                ),
                (
                    "lighting_monthly_kwh_per_kw",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="Twelve totals in kWh per kW of unshaded modules, January first.",
                        null=True,
                        verbose_name="monthly yields from an outside study",
                    ),
                ),
                (
                    "lighting_charging_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="The share of the array's yield that passes the controller.",
                        null=True,
                        verbose_name="efficiency of charging",
                    ),
                ),
                (
                    "lighting_voltage_v",
                    records.fields.QuantityField(
                        blank=True, null=True, verbose_name="system voltage"
                    ),
                ),
                (
                    "lighting_autonomy_days",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="How long the battery alone should feed the lamps.",
                        null=True,
                        verbose_name="autonomy",
                    ),
                ),
                (
                    "lighting_winter_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="Of its rating.",
                        null=True,
                        verbose_name="battery capacity in winter",
                    ),
                ),
                (
                    "lighting_whole_metres",
                    models.BooleanField(
                        default=False,
                        help_text="For lamps that are wired in short sections. It takes more modules.",
                        verbose_name="each module feeds whole metres",
                    ),
                ),
                (
                    "lighting_safety_factor",
                    records.fields.QuantityField(
                        blank=True, null=True, verbose_name="controller's safety factor"
                    ),
                ),
                (
                    "lighting_target_loss_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="The share of lamp hours that may be dark. Streets need next to none.",
                        null=True,
                        verbose_name="tolerated loss of supply",
                    ),
                ),
                (
                    "lighting_module",
                    models.CharField(
                        blank=True,
                        help_text="From the catalogue. If empty, the cheapest.",
                        max_length=100,
                        verbose_name="module",
                    ),
                ),
                (
                    "lighting_module_count",
                    records.fields.CountField(
                        blank=True,
                        help_text="If empty, enough for the poorest month.",
                        null=True,
                        verbose_name="number of modules",
                    ),
                ),
                (
                    "lighting_battery",
                    models.CharField(
                        blank=True,
                        help_text="From the catalogue. If empty, the cheapest.",
                        max_length=100,
                        verbose_name="battery",
                    ),
                ),
                (
                    "lighting_battery_strings",
                    records.fields.CountField(
                        blank=True,
                        help_text="If empty, enough for the autonomy.",
                        null=True,
                        verbose_name="battery strings in parallel",
                    ),
                ),
                (
                    "lighting_modules",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="One without a price is never chosen. If empty, the built-in ones.",
                        null=True,
                        verbose_name="modules",
                    ),
                ),
                (
                    "lighting_batteries",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="One without a price is never chosen. If empty, the built-in ones.",
                        null=True,
                        verbose_name="batteries",
                    ),
                ),
                (
                    "lighting_controllers",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="If none is listed, the mark-up pays for the controller.",
                        null=True,
                        verbose_name="charge controllers",
                    ),
                ),
                (
                    "lighting_markup_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="For mounting, cables and fitting.",
                        null=True,
                        verbose_name="mark-up on the parts",
                    ),
                ),
                (
                    "lighting_bank_cost",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="In place of the catalogue's, now and for each replacement.",
                        null=True,
                        verbose_name="quoted price of the battery bank",
                    ),
                ),
                (
                    "lighting_price_per_kwh",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="If empty, by the meter's tariff or the portfolio's default.",
                        null=True,
                        verbose_name="price of grid electricity",
                    ),
                ),
                (
                    "lighting_connection_cost",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="What a grid supply would cost once, whatever the distance.",
                        null=True,
                        verbose_name="avoided connection",
                    ),
                ),
                (
                    "lighting_cable_m",
                    records.fields.QuantityField(
                        blank=True, null=True, verbose_name="avoided cable"
                    ),
                ),
                (
                    "lighting_cable_cost_per_m",
                    records.fields.QuantityField(
                        blank=True, null=True, verbose_name="price of cable and trench"
                    ),
                ),
                (
                    "lighting_grid_upkeep_per_year",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="Of a grid supply's drivers. In a retrofit it replaces the old lamps' renewals.",
                        null=True,
                        verbose_name="avoided upkeep",
                    ),
                ),
                (
                    "lighting_valuation",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("served", "The energy that the lamps get"),
                            ("load", "The whole lighting load, dark hours included"),
                            ("production", "All production, used or not (as in Kiza, 2012)"),
                        ],
                        help_text="If empty, what the lamps get. The others overstate the saving.",
                        max_length=20,
                        verbose_name="energy credited",
                    ),
                ),
                (
                    "lighting_replaces",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("metal_halide", "Metal-halide lamps"),
                            ("mercury", "Mercury lamps"),
                            ("sodium", "High-pressure sodium lamps"),
                        ],
                        help_text="Empty for a new installation.",
                        max_length=20,
                        verbose_name="old lamps",
                    ),
                ),
                (
                    "lighting_old_lamp_count",
                    records.fields.CountField(
                        blank=True, null=True, verbose_name="number of old lamps"
                    ),
                ),
                (
                    "lighting_old_lamp_w",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="With its ballast. If empty, what gives the same light.",
                        null=True,
                        verbose_name="power of an old lamp",
                    ),
                ),
                (
                    "lighting_renewal_cost",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="Source, ballast and labour.",
                        null=True,
                        verbose_name="renewing one old lamp",
                    ),
                ),
                (
                    "lighting_lamps_cost",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="In all. Leave it out where a grid supply would need them too.",
                        null=True,
                        verbose_name="price of the new lamps",
                    ),
                ),
                (
                    "battery",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="A battery behind the same meter. Its price adds to the project's own.",
                        null=True,
                    ),
                ),
                (
                    "stage",
                    models.CharField(
                        choices=[
                            ("idea", "Idea"),
                            ("shortlisted", "Shortlisted"),
                            ("approved", "Approved"),
                            ("built", "Built"),
                            ("dropped", "Dropped"),
                        ],
                        default="idea",
                        max_length=20,
                    ),
                ),
                (
                    "lender_terms",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="The best and worst cases, and the thresholds of the lender's tests.",
                        null=True,
                    ),
                ),
                ("outside_studies", records.fields.VersionedJSONField(blank=True, null=True)),
                ("string_design", records.fields.VersionedJSONField(blank=True, null=True)),
                ("risk_register", records.fields.VersionedJSONField(blank=True, null=True)),
                ("checklist", records.fields.VersionedJSONField(blank=True, null=True)),
                (
                    "in_plane_kwh_m2_day",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="Twelve means of in-plane irradiation in kWh/m² a day, January first.",
                        null=True,
                        verbose_name="light on the modules",
                    ),
                ),
                (
                    "performance_ratio_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="The share of the rated output left after all losses. If empty, it is simulated.",
                        null=True,
                        verbose_name="performance ratio",
                    ),
                ),
                (
                    "inverter_vat_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="Added to its price per kW. Enter it only where the owner bears it.",
                        null=True,
                        verbose_name="VAT on a new inverter",
                    ),
                ),
                (
                    "price_changes",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="For a scenario whose construction starts on or after the date. An item's latest change holds, counted from the price entered.",
                        null=True,
                        verbose_name="expected price changes",
                    ),
                ),
                (
                    "is_best_size",
                    models.BooleanField(
                        default=False,
                        editable=False,
                        help_text="The next size search replaces it. A change of its size or name ends that.",
                    ),
                ),
                (
                    "size_assumed",
                    models.BooleanField(
                        default=False,
                        editable=False,
                        help_text="A size search found its size on an assumed roof. A change of size ends that.",
                    ),
                ),
                (
                    "stated_monthly_kwh",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="Twelve values in kWh, January first, in place of the yearly yield.",
                        null=True,
                        verbose_name="yield by month",
                    ),
                ),
                (
                    "plant_loss_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="Taken off the estimate: wakes, cables, icing and standstill.",
                        null=True,
                        verbose_name="losses and downtime",
                    ),
                ),
                (
                    "power_curve",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="Of one turbine, from cut-in to cut-out. It is scaled to the project's size.",
                        null=True,
                        verbose_name="power curve",
                    ),
                ),
                (
                    "hub_height_m",
                    records.fields.QuantityField(blank=True, null=True, verbose_name="hub height"),
                ),
                (
                    "wind_mean_m_s",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="From a mast or a wind atlas. If empty, the weather's hourly wind is used.",
                        null=True,
                        verbose_name="mean wind speed",
                    ),
                ),
                (
                    "wind_height_m",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="If empty, the hub's for a mean speed, and 10 m for the weather's wind.",
                        null=True,
                        verbose_name="height of that wind",
                    ),
                ),
                (
                    "shear_exponent",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="How wind grows with height: 0.14 over open land.",
                        null=True,
                        verbose_name="shear exponent",
                    ),
                ),
                (
                    "weibull_shape",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="The higher, the steadier the wind. Often 2.",
                        null=True,
                        verbose_name="Weibull shape",
                    ),
                ),
                (
                    "air_density_kg_m3",
                    records.fields.QuantityField(blank=True, null=True, verbose_name="air density"),
                ),
                (
                    "head_m",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="After pipe losses.",
                        null=True,
                        verbose_name="net head",
                    ),
                ),
                (
                    "hydro_efficiency_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="Turbine, generator and transformer together.",
                        null=True,
                        verbose_name="efficiency from water to wire",
                    ),
                ),
                (
                    "flows_m3_s",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="In m³/s: 1 yearly, 12 monthly or 365 daily means, January first.",
                        null=True,
                        verbose_name="river flows",
                    ),
                ),
                (
                    "flow_duration",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="In place of the river flows: the flow exceeded from 0% to 100% of the year.",
                        null=True,
                        verbose_name="flow duration curve",
                    ),
                ),
                (
                    "residual_flow_m3_s",
                    records.fields.QuantityField(
                        blank=True, null=True, verbose_name="flow left in the river"
                    ),
                ),
                (
                    "least_load_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="Below it the plant stops.",
                        null=True,
                        verbose_name="least load",
                    ),
                ),
                (
                    "running_costs",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="At the prices of year 1. With no growth of its own, a cost follows inflation; 0 keeps it flat. For a cost in steps, repeat its name with other years.",
                        null=True,
                        verbose_name="running costs by name",
                    ),
                ),
                (
                    "fuel_cost_per_kwh",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="For each kWh of electricity generated.",
                        null=True,
                        verbose_name="fuel",
                    ),
                ),
                (
                    "fuel_growth_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="If empty, it follows inflation.",
                        null=True,
                        verbose_name="fuel price growth",
                    ),
                ),
                (
                    "fuel_kg_per_kwh",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="For each kWh of electricity. It is taken off the CO₂ avoided.",
                        null=True,
                        verbose_name="CO₂ from the fuel",
                    ),
                ),
                (
                    "building",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="projects",
                        to="portfolio.building",
                    ),
                ),
                ("name", models.CharField(default="Rooftop PV", max_length=200)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("pv", "Solar PV"),
                            ("wind", "Wind"),
                            ("hydro", "Hydro"),
                            ("other", "Other plant"),
                            ("lighting", "Stand-alone lighting"),
                        ],
                        default="pv",
                        max_length=20,
                    ),
                ),
                (
                    "meter",
                    models.ForeignKey(
                        blank=True,
                        help_text="The meter it feeds. If empty, the building's largest.",
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to="portfolio.meter",
                    ),
                ),
                (
                    "grid_only",
                    models.BooleanField(
                        default=False,
                        help_text="It stands behind no meter, and sells all its energy under its export rule.",
                        verbose_name="feeds only the grid",
                    ),
                ),
                (
                    "size_kw",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="The DC rating of the first array. If empty, it is estimated from the roof.",
                        null=True,
                        verbose_name="size",
                    ),
                ),
                (
                    "tilt_deg",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="Flat is 0, upright is 90.",
                        null=True,
                        verbose_name="tilt",
                    ),
                ),
                (
                    "azimuth_deg",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="By compass: east is 90, south 180, west 270.",
                        null=True,
                        verbose_name="direction",
                    ),
                ),
                (
                    "mounting",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("free", "Free-standing"),
                            ("roof", "On the roof, with an air gap"),
                            ("integrated", "Built into the roof"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "tracking",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("fixed", "Fixed"),
                            ("single_axis", "Single-axis tracker"),
                            ("two_axis", "Two-axis tracker"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "module_type",
                    models.CharField(
                        blank=True, choices=portfolio.models.projects.module_choices, max_length=20
                    ),
                ),
                (
                    "shading_loss_fraction",
                    records.fields.FractionField(
                        blank=True, null=True, verbose_name="shading loss"
                    ),
                ),
                (
                    "more_arrays",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="Other roof faces behind the same inverter. Their sizes add to the first's.",
                        null=True,
                    ),
                ),
                (
                    "dc_ac_ratio",
                    records.fields.QuantityField(
                        blank=True, null=True, verbose_name="DC to AC ratio"
                    ),
                ),
                (
                    "inverter_efficiency_fraction",
                    records.fields.FractionField(
                        blank=True, null=True, verbose_name="inverter efficiency"
                    ),
                ),
                (
                    "albedo_fraction",
                    records.fields.FractionField(
                        blank=True, null=True, verbose_name="light reflected by the ground"
                    ),
                ),
                (
                    "tolerance_loss_fraction",
                    records.fields.FractionField(
                        blank=True, null=True, verbose_name="power tolerance loss"
                    ),
                ),
                (
                    "mismatch_loss_fraction",
                    records.fields.FractionField(
                        blank=True, null=True, verbose_name="mismatch loss"
                    ),
                ),
                (
                    "soiling_loss_fraction",
                    records.fields.FractionField(
                        blank=True, null=True, verbose_name="soiling loss"
                    ),
                ),
                (
                    "dc_cable_loss_fraction",
                    records.fields.FractionField(
                        blank=True, null=True, verbose_name="DC cable loss"
                    ),
                ),
                (
                    "ac_cable_loss_fraction",
                    records.fields.FractionField(
                        blank=True, null=True, verbose_name="AC cable loss"
                    ),
                ),
                (
                    "dc_cable",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="In place of the DC cable loss.",
                        null=True,
                        verbose_name="DC cable",
                    ),
                ),
                (
                    "ac_cable",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="In place of the AC cable loss.",
                        null=True,
                        verbose_name="AC cable",
                    ),
                ),
                (
                    "system_loss_fraction",
                    records.fields.FractionField(
                        blank=True,
                        help_text="As in PVWatts. It replaces the tolerance, mismatch, soiling and cable losses.",
                        null=True,
                        verbose_name="one total system loss",
                    ),
                ),
                (
                    "stated_annual_kwh",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="The simulation is scaled to it.",
                        null=True,
                        verbose_name="yield from an outside study",
                    ),
                ),
                (
                    "yield_digest",
                    portfolio.models.series.DigestField(blank=True, editable=False, max_length=64),
                ),
                ("yield_source", models.CharField(blank=True, editable=False, max_length=300)),
                (
                    "capital_cost",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="Installed, before incentives. Enter this or a price per kW.",
                        null=True,
                        verbose_name="total price",
                    ),
                ),
                (
                    "cost_items",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="In place of a total price. Enter VAT only where the owner bears it.",
                        null=True,
                        verbose_name="price item by item",
                    ),
                ),
                (
                    "inverter_cost",
                    records.fields.QuantityField(
                        blank=True, null=True, verbose_name="new inverter, in all"
                    ),
                ),
                (
                    "running_cost_per_year",
                    records.fields.QuantityField(
                        blank=True, null=True, verbose_name="other running costs"
                    ),
                ),
                (
                    "one_off_costs",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="Year 0 is construction. Amounts are at the prices of year 1.",
                        null=True,
                        verbose_name="one-off costs",
                    ),
                ),
                (
                    "residual_value",
                    records.fields.QuantityField(
                        blank=True, help_text="What it is worth after the last year.", null=True
                    ),
                ),
                (
                    "tariff_after",
                    models.ForeignKey(
                        blank=True,
                        help_text="The saving from the move is shown apart.",
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        to="tariffs.tariff",
                        verbose_name="move to tariff",
                    ),
                ),
                (
                    "export_rule",
                    models.ForeignKey(
                        blank=True,
                        help_text="If empty, the meter's or the tariff's.",
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        to="tariffs.exportrule",
                    ),
                ),
            ],
            options={
                "ordering": ["building_id", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Bands",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="bands",
                        to="portfolio.confidencestudy",
                    ),
                ),
                (
                    "result",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="portfolio.result",
                    ),
                ),
                ("npv_p10", models.FloatField()),
                ("npv_p50", models.FloatField()),
                ("npv_p90", models.FloatField()),
                (
                    "gain_chance_fraction",
                    models.FloatField(help_text="The share of draws with an NPV above 0."),
                ),
                ("payback_p10_years", models.FloatField(null=True)),
                ("payback_p50_years", models.FloatField(null=True)),
                ("payback_p90_years", models.FloatField(null=True)),
                ("rank_p10", models.PositiveIntegerField(null=True)),
                ("rank_p50", models.PositiveIntegerField(null=True)),
                ("rank_p90", models.PositiveIntegerField(null=True)),
                ("cash_flow_data", records.fields.PackedJSONField()),
            ],
            options={
                "verbose_name_plural": "bands",
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("study", "result"), name="one_band_a_result")
                ],
            },
        ),
        migrations.CreateModel(
            name="Report",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(db_default=1, default=1, editable=False)),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)s_set",
                        to="portfolio.portfolio",
                    ),
                ),
                ("updated_at", models.DateTimeField(auto_now=True)),
                (
                    "title",
                    models.CharField(
                        default="Energy projects: what to build first", max_length=200
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        blank=True,
                        help_text="If empty, the plan's run, or else the latest.",
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="portfolio.run",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        blank=True,
                        help_text="A solved plan to recommend. Without one, the report gives the ranking.",
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="portfolio.plan",
                    ),
                ),
                (
                    "sheets",
                    models.CharField(
                        choices=[
                            ("none", "None"),
                            ("chosen", "Those in the plan, or with no plan those that pay back"),
                            ("all", "Every ranked facility"),
                        ],
                        default="none",
                        help_text="One page each at the end, for up to 300.",
                        max_length=10,
                        verbose_name="facility sheets",
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        blank=True,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="portfolio.job",
                    ),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("pages", models.PositiveIntegerField(blank=True, editable=False, null=True)),
                ("pdf", models.BinaryField(blank=True, null=True)),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="UploadContent",
            fields=[
                (
                    "upload",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="original",
                        serialize=False,
                        to="portfolio.upload",
                    ),
                ),
                ("content", models.BinaryField()),
            ],
        ),
        migrations.CreateModel(
            name="RollOut",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(db_default=1, default=1, editable=False)),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)s_set",
                        to="portfolio.portfolio",
                    ),
                ),
                ("updated_at", models.DateTimeField(auto_now=True)),
                ("name", models.CharField(max_length=200, verbose_name="city or country")),
                (
                    "source",
                    models.TextField(
                        blank=True, help_text="Where the figures come from.", max_length=2000
                    ),
                ),
                (
                    "base_year",
                    records.fields.CountField(verbose_name="year of the sectors' demand"),
                ),
                (
                    "sectors",
                    records.fields.VersionedJSONField(
                        help_text="Eligible is the share of a sector's lighting that could stand alone."
                    ),
                ),
                (
                    "total_gwh",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="If entered, it is shared out in proportion to the sectors' demands.",
                        null=True,
                        verbose_name="total demand",
                    ),
                ),
                (
                    "remaining_low_fraction",
                    records.fields.FractionField(
                        default=1,
                        help_text="100% if more efficient lamps save nothing first.",
                        verbose_name="use left after retrofits, lower case",
                    ),
                ),
                (
                    "remaining_high_fraction",
                    records.fields.FractionField(
                        default=1, verbose_name="use left after retrofits, higher case"
                    ),
                ),
                (
                    "outlooks",
                    records.fields.VersionedJSONField(
                        blank=True,
                        help_text="A row for each scenario and year, up to 2050.",
                        null=True,
                        verbose_name="scenarios",
                    ),
                ),
                (
                    "reference_project",
                    models.ForeignKey(
                        blank=True,
                        help_text="A lighting project. It gives the year of parity, and what is left empty here.",
                        limit_choices_to={"kind": "lighting"},
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="portfolio.project",
                        verbose_name="typical project",
                    ),
                ),
                (
                    "kw_per_mwh",
                    records.fields.QuantityField(
                        blank=True, null=True, verbose_name="modules for a MWh a year"
                    ),
                ),
                (
                    "cost_per_kw",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="With the battery, installed.",
                        null=True,
                        verbose_name="price per kW",
                    ),
                ),
                (
                    "price_decline_fraction",
                    records.fields.FractionField(
                        default=0,
                        help_text="Of modules and batteries, after inflation.",
                        verbose_name="fall of prices",
                    ),
                ),
                (
                    "emission_kg_per_kwh",
                    records.fields.QuantityField(
                        blank=True,
                        help_text="If empty, the average of the portfolio's country.",
                        null=True,
                        verbose_name="CO₂ factor",
                    ),
                ),
            ],
            options={
                "verbose_name": "roll-out",
                "ordering": ["name", "pk"],
            },
        ),
        migrations.CreateModel(
            name="BestSize",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(db_default=1, default=1, editable=False)),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)s_set",
                        to="portfolio.portfolio",
                    ),
                ),
                ("updated_at", models.DateTimeField(auto_now=True)),
                (
                    "building",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="portfolio.building",
                    ),
                ),
                (
                    "variant",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="portfolio.project",
                    ),
                ),
                ("verdict", models.TextField()),
                ("size_kw", models.FloatField(null=True)),
                ("size_assumed", models.BooleanField(default=False)),
                ("tilt_deg", models.FloatField(null=True)),
                ("azimuth_deg", models.FloatField(null=True)),
                ("capital_cost", models.FloatField(null=True)),
                ("self_consumption_fraction", models.FloatField(null=True)),
                ("npv", models.FloatField(null=True)),
                ("discounted_payback_years", models.FloatField(null=True)),
                ("avoided_co2_t", models.FloatField(null=True)),
                ("former_size_kw", models.FloatField(null=True)),
                ("former_npv", models.FloatField(null=True)),
            ],
            options={
                "ordering": [
                    models.OrderBy(models.F("npv"), descending=True, nulls_last=True),
                    "pk",
                ],
            },
        ),
        migrations.AddField(
            model_name="portfolio",
            name="default_weather",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="portfolio.weatheryear",
            ),
        ),
        migrations.AddField(
            model_name="portfolio",
            name="default_tariff",
            field=models.ForeignKey(
                blank=True,
                help_text="For meters that name none.",
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="tariffs.tariff",
            ),
        ),
        migrations.AddField(
            model_name="portfolio",
            name="default_scenario",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="portfolio.scenario",
            ),
        ),
    ]
