"""Filters that narrow a list to one parent."""

from typing import Any

import django_filters as filters
from django import forms

from records.fields import MAX_ID


class IdFilter(filters.NumberFilter):
    """Filters by a plain id, so that the reply never reveals another portfolio's records."""

    field_class = forms.IntegerField

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, min_value=0, max_value=MAX_ID, **kwargs)


def by_ids(*names: str, **others: filters.Filter) -> type[filters.FilterSet]:
    ids = {name: IdFilter(f"{name}_id") for name in names}
    return type("Filter", (filters.FilterSet,), ids | others)
