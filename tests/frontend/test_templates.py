"""Django finds a template only when it renders it, so a wrong name can hide on a rare page."""

import re
from pathlib import Path

from django.template.loader import get_template

import frontend

ROOT = Path(frontend.__file__).parent
TEMPLATE_NAME = re.compile(r"""["']([^"'\s]+\.html)["']""")
# Django renders these by name.
ERROR_PAGES = {"400.html", "403.html", "403_csrf.html", "404.html", "500.html"}


def named_templates():
    sources = [*ROOT.rglob("*.py"), *ROOT.rglob("*.html")]
    return ERROR_PAGES | {
        name for path in sources for name in TEMPLATE_NAME.findall(path.read_text("utf-8"))
    }


def test_every_template_named_in_code_or_in_a_template_exists_and_compiles():
    for name in named_templates():
        assert Path(get_template(name).origin.name).is_relative_to(ROOT), name


def test_every_template_is_used():
    used = {Path(get_template(name).origin.name) for name in named_templates()}
    assert used == set(ROOT.rglob("*.html"))
