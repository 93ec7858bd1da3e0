"""Stored tariffs, export rules, financing options and incentives. Each wraps one engine input."""

from dataclasses import fields
from functools import cached_property
from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db import models

from engine import billing, finance
from records.base import Record, as_validation_error
from records.fields import VersionedJSONField
from records.shapes import parse, to_json_data


class DefinitionRecord(Record):
    """A name and a `definition`, which is the JSON form of the engine's `shape`."""

    shape: ClassVar[type]

    name = models.CharField(max_length=200)
    definition = VersionedJSONField(blank=True, default=dict)

    class Meta:
        abstract = True
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    @cached_property
    def parsed(self) -> Any:
        """The definition as the engine's input. If that has a name, it is the record's."""
        named = any(field.name == "name" for field in fields(self.shape))
        return parse(self.shape, self.definition | ({"name": self.name} if named else {}))

    def define(self, value: Any) -> None:
        """Store an engine input with every default written out, in case a default changes later."""
        self.definition = to_json_data(value)
        self.name = self.definition.pop("name", self.name)[:200]
        self.__dict__.pop("parsed", None)

    def check_together(self) -> None:
        if not isinstance(self.definition, dict):
            raise ValidationError({"definition": "This must be a JSON object."})
        self.__dict__.pop("parsed", None)
        with as_validation_error("definition"):
            self.define(self.parsed)


class Tariff(DefinitionRecord):
    shape = billing.Tariff

    catalogue_key = models.CharField(max_length=100, blank=True, editable=False)
    superseded_by = models.ForeignKey(
        "self",
        on_delete=models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        help_text="A scenario dated on or after that tariff's start is priced on it instead.",
    )


class ExportRule(DefinitionRecord):
    shape = billing.ExportRule


class FinancingOption(DefinitionRecord):
    shape = finance.Financing


class IncentiveProgramme(DefinitionRecord):
    shape = finance.Incentive

    enabled = models.BooleanField(
        default=True, help_text="A programme that is switched off is not considered."
    )

    def check_together(self) -> None:
        super().check_together()
        if self.portfolio_id is None:
            return
        others = IncentiveProgramme.objects.filter(portfolio_id=self.portfolio_id)
        key = self.definition["key"]
        if any(other.definition["key"] == key for other in others.exclude(pk=self.pk)):
            raise ValidationError(
                {"definition": f'Another programme has the key "{key}". Choose a new one.'}
            )
