"""Helpers that find a page and read its charts."""

import json
import re

from django.urls import reverse


def url(name, *records):
    """Return the address of a page, given its records or their ids."""
    return reverse(name, args=[getattr(each, "pk", each) for each in records])


def figures(page):
    found = re.findall(r'<script type="application/json">(.*?)</script>', page.text)
    return [json.loads(text) for text in found]
