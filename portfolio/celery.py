"""The Celery application, for `celery --app portfolio.celery worker`."""

import os

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portfolio.settings")

from portfolio.jobs.broker import app

__all__ = ["app"]
