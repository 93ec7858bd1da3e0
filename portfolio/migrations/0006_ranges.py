"""Roof capacity and ranges. Earlier studies drew neither of the two new inputs, so they get 0."""

from django.db import migrations, models

import records.fields


class Migration(migrations.Migration):
    dependencies = [
        ("portfolio", "0005_independent_projects"),
    ]

    operations = [
        migrations.AddField(
            model_name="confidencestudy",
            name="demand_saving_fraction",
            field=records.fields.FractionField(
                default=0.0,
                help_text="Only where the peaks are assumed.",
                verbose_name="saving on demand charges",
            ),
        ),
        migrations.AddField(
            model_name="confidencestudy",
            name="roof_capacity_fraction",
            field=records.fields.FractionField(
                default=0.0,
                help_text="Of a roof whose area is known. It is widened where the area is estimated too.",
                verbose_name="roof capacity",
            ),
        ),
        migrations.AddField(
            model_name="result",
            name="chance_of_gain",
            field=models.FloatField(help_text="The chance of an NPV above 0.", null=True),
        ),
        migrations.AddField(
            model_name="result",
            name="first_year_saving_p10",
            field=models.FloatField(null=True),
        ),
        migrations.AddField(
            model_name="result",
            name="first_year_saving_p90",
            field=models.FloatField(null=True),
        ),
        migrations.AddField(
            model_name="result",
            name="npv_p10",
            field=models.FloatField(null=True),
        ),
        migrations.AddField(
            model_name="result",
            name="npv_p90",
            field=models.FloatField(null=True),
        ),
        migrations.AddField(
            model_name="result",
            name="payback_p10_years",
            field=models.FloatField(help_text="As if bought for cash.", null=True),
        ),
        migrations.AddField(
            model_name="result",
            name="payback_p90_years",
            field=models.FloatField(help_text="As if bought for cash.", null=True),
        ),
        migrations.AddField(
            model_name="result",
            name="roof_capacity_kw",
            field=models.FloatField(help_text="What fits on the roof.", null=True),
        ),
        migrations.AddField(
            model_name="result",
            name="roof_capacity_kw_p10",
            field=models.FloatField(null=True),
        ),
        migrations.AddField(
            model_name="result",
            name="roof_capacity_kw_p90",
            field=models.FloatField(null=True),
        ),
    ]
