"""Tariffs, export rules, their catalogues, and bill previews."""

import json
from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from engine import billing
from engine.checks import InputError
from portfolio.analysis.bill_preview import Statement, preview_bill
from portfolio.api.base import ApiView, CatalogueView, RecordViewSet, routes
from portfolio.api.filters import by_ids
from portfolio.api.serializing import (
    DefinitionSerializer,
    ObjectField,
    StrictSerializer,
    VisibleRelation,
    checked_body,
    shaped_field,
)
from portfolio.data import tariffs
from portfolio.models import Meter, Portfolio
from portfolio.reference.load_shapes import load_shapes
from portfolio.screening.sanity_checks import check_not_in_cents
from records.shapes import json_schema, parse, to_json_data
from tariffs.builtin import export_rule_record, tariff_record
from tariffs.catalogue import catalogue, export_rules, lookup
from tariffs.models import ExportRule, Tariff
from tariffs.urdb import read_urdb

SOURCES = ("definition", "price_per_kwh", "catalogue", "urdb", "urdb_label")
_INPUT: dict[str, Any] = {"write_only": True, "required": False}


class TariffSerializer(DefinitionSerializer):
    class Meta:
        model = Tariff
        fields = "__all__"


class NewTariffSerializer(TariffSerializer):
    """Give just one of `definition`, `price_per_kwh`, `catalogue`, `urdb` and `urdb_label`."""

    name = serializers.CharField(
        max_length=200, required=False, help_text="Needed only with `definition`."
    )
    price_per_kwh = serializers.FloatField(help_text="One price for every kWh.", **_INPUT)
    catalogue = serializers.CharField(help_text="A key, code or name in the catalogue.", **_INPUT)
    with_successors = serializers.BooleanField(
        help_text="With `catalogue`, add its later editions too.", **_INPUT
    )
    urdb = ObjectField(help_text="A URDB record, bare or as the service wraps it.", **_INPUT)
    urdb_label = serializers.CharField(help_text="A label to fetch from OpenEI.", **_INPUT)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        self.context["view"].require_write(attrs["portfolio"])
        given = [name for name in SOURCES if name in attrs]
        if len(given) != 1:
            raise ValidationError({"definition": [f"Give just one of {', '.join(SOURCES)}."]})
        self.successors_wanted = attrs.pop("with_successors", False)
        source = given[0]
        if self.successors_wanted and (source != "catalogue" or attrs.get("superseded_by")):
            message = "This needs catalogue, and no superseded_by."
            raise ValidationError({"with_successors": [message]})
        if source != "definition":
            try:
                made = _record(source, attrs.pop(source), attrs["portfolio"])
            except InputError as error:
                raise ValidationError({source: [str(error)]}) from None
            found = {name: getattr(made, name) for name in ("name", "definition", "catalogue_key")}
            attrs = found | attrs
        return super().validate(attrs)

    def save(self, **kwargs: Any) -> Any:
        self.instance = tariffs.add_tariff(
            self.checked.portfolio, self.checked, with_successors=self.successors_wanted
        )
        return self.instance


def _record(source: str, value: Any, portfolio: Portfolio) -> Tariff:
    if source == "price_per_kwh":
        check_not_in_cents(value, portfolio.currency)
        return tariff_record(billing.flat_tariff(value))
    if source == "catalogue":
        return tariffs.from_catalogue(lookup(value), portfolio)
    if source == "urdb":
        tariff = read_urdb(json.dumps(value).encode())
    else:
        tariff = tariffs.download_tariff(value)
    return tariff_record(tariffs.with_currency_warning(tariff, portfolio))


class TariffViewSet(RecordViewSet):
    model = Tariff
    serializer_class = TariffSerializer
    filterset_class = by_ids("portfolio")

    @extend_schema(request=NewTariffSerializer, responses={201: TariffSerializer})
    def create(self, request: Request) -> Response:
        # Not in a transaction, which would hold the database while OpenEI is asked.
        serializer = NewTariffSerializer(data=request.data, context=self.get_serializer_context())
        serializer.is_valid(raise_exception=True)
        serializer.save()
        return Response(serializer.data, status=status.HTTP_201_CREATED)


class ExportRuleSerializer(DefinitionSerializer):
    class Meta:
        model = ExportRule
        fields = "__all__"


class ExportRuleViewSet(RecordViewSet):
    model = ExportRule
    serializer_class = ExportRuleSerializer
    filterset_class = by_ids("portfolio")


class CatalogueTariffSerializer(serializers.Serializer):
    key = serializers.CharField()
    code = serializers.CharField()
    name = serializers.CharField()
    superseded_by = serializers.CharField(allow_null=True, help_text="The next edition's key.")
    definition = shaped_field(billing.Tariff, without=("name",))()


class TariffCatalogue(CatalogueView):
    """The built-in tariffs, with prices in US dollars."""

    serializer_class = CatalogueTariffSerializer

    def get_queryset(self) -> Any:
        return [vars(entry) | _named(tariff_record(entry.tariff)) for entry in catalogue().values()]


class CatalogueExportRuleSerializer(serializers.Serializer):
    key = serializers.CharField()
    name = serializers.CharField()
    definition = shaped_field(billing.ExportRule, without=("name",))()


class ExportRuleCatalogue(CatalogueView):
    """The built-in export rules. Post one's `name` and `definition` to `export-rules/`."""

    serializer_class = CatalogueExportRuleSerializer

    def get_queryset(self) -> Any:
        rules = export_rules().items()
        return [{"key": key} | _named(export_rule_record(rule)) for key, rule in rules]


def _named(record: Tariff | ExportRule) -> dict[str, Any]:
    return {"name": record.name, "definition": record.definition}


def _months(help_text: str) -> serializers.ListField:
    return serializers.ListField(
        child=serializers.FloatField(), required=False, max_length=12, help_text=help_text
    )


class TrialBillSerializer(StrictSerializer):
    """Give `tariff` or `definition`, and one of `monthly_kwh`, `annual_kwh` and `meter`."""

    portfolio = VisibleRelation(queryset=Portfolio.objects.all())
    tariff = VisibleRelation(queryset=Tariff.objects.all(), required=False)
    definition = shaped_field(billing.Tariff, without=("name",))(required=False)
    monthly_kwh = _months("One value for every month, or twelve from January.")
    annual_kwh = serializers.FloatField(required=False)
    use_type = serializers.ChoiceField(
        [(key, shape.label) for key, shape in load_shapes().items()],
        required=False,
        help_text="Shapes the hours of the typed use, which is otherwise even.",
    )
    meter = VisibleRelation(queryset=Meter.objects.all(), required=False)
    billing_demand_kw = _months("As billed: one value or twelve.")
    voltage_level = serializers.ChoiceField(
        Meter._meta.get_field("voltage_level").choices or (), required=False
    )
    inside_city_limits = serializers.BooleanField(required=False)
    tax_exempt = serializers.BooleanField(required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        for name in ("tariff", "meter"):
            if name in attrs and attrs[name].portfolio_id != attrs["portfolio"].pk:
                raise ValidationError({name: ["Choose one that belongs to this portfolio."]})
        if ("tariff" in attrs) == ("definition" in attrs):
            raise ValidationError({"tariff": ["Give either tariff or definition."]})
        if "tariff" in attrs:
            return attrs | {"tariff": attrs["tariff"].parsed}
        definition = attrs.pop("definition")
        if not isinstance(definition, dict):
            raise ValidationError({"definition": ["This must be a JSON object."]})
        try:
            return attrs | {"tariff": parse(billing.Tariff, {"name": "The tariff"} | definition)}
        except InputError as error:
            raise ValidationError({"definition": [str(error)]}) from None


class BillPreviewView(ApiView):
    """Bill a year of use on a tariff, line by line. Nothing is stored."""

    @extend_schema(request=TrialBillSerializer, responses={200: json_schema(Statement)})
    def post(self, request: Request) -> Response:
        return Response(to_json_data(preview_bill(**checked_body(request, TrialBillSerializer))))


urlpatterns = [
    *routes({"tariffs": TariffViewSet, "export-rules": ExportRuleViewSet}),
    path("tariff-catalogue/", TariffCatalogue.as_view(), name="tariff-catalogue"),
    path("export-rule-catalogue/", ExportRuleCatalogue.as_view(), name="export-rule-catalogue"),
    path("trial-bills/", BillPreviewView.as_view(), name="trial-bills"),
]
