import django.core.validators
import django.utils.timezone
from django.db import migrations, models

import portfolio.models.portfolios
import records.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Portfolio",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(db_default=1, default=1, editable=False)),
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
                    "currency",
                    models.CharField(
                        default="USD",
                        help_text="Every amount is in this currency. Nothing is converted.",
                        max_length=3,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z]{3}\\Z",
                                '"%(value)s" is no currency code. Enter one like EUR.',
                            )
                        ],
                    ),
                ),
                (
                    "country",
                    models.CharField(
                        blank=True,
                        help_text="Two letters, such as US. It decides incentives, holidays and the CO₂ factor.",
                        max_length=2,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z]{2}\\Z", '"%(value)s" is no country code. Enter one like US.'
                            )
                        ],
                    ),
                ),
                (
                    "region",
                    models.CharField(
                        blank=True,
                        help_text="Its code, such as GA.",
                        max_length=10,
                        verbose_name="state or region",
                    ),
                ),
                (
                    "time_zone",
                    models.CharField(
                        blank=True,
                        help_text="Such as America/New_York. If empty, it follows from the coordinates.",
                        max_length=64,
                        validators=[portfolio.models.portfolios.validate_time_zone],
                    ),
                ),
                ("example_key", models.CharField(blank=True, editable=False, max_length=40)),
                ("updated_at", models.DateTimeField(auto_now=True)),
                (
                    "inputs_changed_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
    ]
