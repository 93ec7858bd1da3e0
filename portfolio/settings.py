"""All settings, fed by the environment. docs/deployment.md lists the variables."""

import os
import re
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

from engine.version import __version__


def _default_data_dir() -> Path:
    checkout = Path(__file__).resolve().parents[1]
    if (checkout / "manage.py").exists():
        return checkout / ".data"
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "sunrank"


def _package_dir(name: str) -> Path:
    spec = find_spec(name)
    assert spec is not None
    assert spec.origin is not None
    return Path(spec.origin).parent


def _list(name: str, default: str = "") -> list[str]:
    return [item.strip() for item in os.environ.get(name, default).split(",") if item.strip()]


def _switch(name: str, default: bool) -> bool:
    text = os.environ.get(name, "").strip().lower()
    if text not in ("", "1", "true", "yes", "on", "0", "false", "no", "off"):
        raise ImproperlyConfigured(f'{name} must be 1 or 0, not "{text}".')
    return text in ("1", "true", "yes", "on") if text else default


def _count(name: str, default: int, least: int = 1) -> int:
    text = os.environ.get(name, "").strip() or str(default)
    if not (text.isdecimal() and int(text) >= least):
        raise ImproperlyConfigured(f'{name} must be a whole number from {least}, not "{text}".')
    return int(text)


def _seconds(name: str, default: int) -> float:
    text = os.environ.get(name, "").strip() or str(default)
    if not (re.fullmatch(r"[0-9]+(\.[0-9]+)?", text) and float(text)):
        raise ImproperlyConfigured(f'{name} must be a number of seconds above 0, not "{text}".')
    return float(text)


def _log_level(name: str) -> str:
    levels = ("DEBUG", "INFO", "WARNING", "ERROR", "CRITICAL")
    text = os.environ.get(name, "").strip() or "WARNING"
    if text.upper() not in levels:
        raise ImproperlyConfigured(f'{name} must be one of {", ".join(levels)}, not "{text}".')
    return text.upper()


def _database(url: str) -> Any:
    try:
        return dj_database_url.parse(url, conn_max_age=60, conn_health_checks=True)
    except ValueError:  # The address is not repeated, as it may hold a password.
        raise ImproperlyConfigured(
            "DATABASE_URL must be of the form postgresql://USER:PASSWORD@HOST/NAME, with any "
            "special character in the password percent-encoded."
        ) from None


def _tile_origins(url: str) -> list[str]:
    if not url:
        return []
    origin = re.match(r"(https?://[\w.-]+(?::\d+)?)/", url, re.ASCII)
    if not (origin and all(part in url for part in ("{z}", "{x}", "{y}"))):
        raise ImproperlyConfigured(
            "SUNRANK_MAP_TILES_URL must name one host and hold {z}, {x} and {y}, "
            "as in https://tiles.example.org/{z}/{x}/{y}.png."
        )
    return [origin[1]]


DATA_DIR = Path(os.environ.get("SUNRANK_DATA_DIR") or _default_data_dir()).resolve()
DATABASE_URL = os.environ.get("DATABASE_URL", "")
REDIS_URL = os.environ.get("REDIS_URL", "")
if REDIS_URL and not REDIS_URL.startswith(("redis://", "rediss://", "redis+socket://")):
    raise ImproperlyConfigured("REDIS_URL must be of the form redis://HOST:6379/0.")

SECRET_KEY = os.environ.get("SUNRANK_SECRET_KEY", "")
DEBUG = False
_LOOPBACK = ["localhost", "127.0.0.1", "[::1]"]
ALLOWED_HOSTS = _list("SUNRANK_ALLOWED_HOSTS") or _LOOPBACK
CSRF_TRUSTED_ORIGINS = _list("SUNRANK_CSRF_ORIGINS")

# An installation that other computers reach is taken to stand behind one proxy that speaks HTTPS.
HTTPS = _switch("SUNRANK_HTTPS", not set(ALLOWED_HOSTS) <= set(_LOOPBACK))
TRUSTED_PROXIES = _count("SUNRANK_TRUSTED_PROXIES", int(HTTPS), least=0)
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if TRUSTED_PROXIES else None
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = HTTPS
SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
SECURE_HSTS_SECONDS = _count("SUNRANK_HSTS_SECONDS", 365 * 24 * 3600, least=0) if HTTPS else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = HTTPS
MAP_TILES_URL = os.environ.get("SUNRANK_MAP_TILES_URL", "").strip()
MAP_ATTRIBUTION = os.environ.get("SUNRANK_MAP_ATTRIBUTION", "")
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "script-src": ["'self'"],
        "style-src": ["'self'", "'unsafe-inline'"],  # Plotly and Swagger UI write their own.
        "img-src": ["'self'", "data:", "blob:", *_tile_origins(MAP_TILES_URL)],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

SIGN_IN_ATTEMPTS = _count("SUNRANK_SIGN_IN_ATTEMPTS", 10)
API_REQUESTS_PER_MINUTE = _count("SUNRANK_API_REQUESTS_PER_MINUTE", 3000)
BAD_TOKENS_PER_MINUTE = 60

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "django_filters",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "tariffs",
    "portfolio",
    "frontend",
    "frontend.accounts",
    "frontend.assumptions",
    "frontend.building",
    "frontend.common",
    "frontend.compare",
    "frontend.data",
    "frontend.diligence",
    "frontend.plan",
    "frontend.portfolios",
    "frontend.ranking",
    "frontend.reports",
    "frontend.technologies",
    "frontend.technologies.battery",
    "frontend.technologies.lighting",
]
MIDDLEWARE = [
    "portfolio.ops.logs.RequestIdMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "csp.middleware.CSPMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "portfolio.ops.health.anonymous_healthz",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "portfolio.audit.context.ActorMiddleware",
    "portfolio.api.conventions.UnknownRouteMiddleware",
]
ROOT_URLCONF = "frontend.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": ["frontend.common.filters"],
        },
    }
]

FORM_RENDERER = "django.forms.renderers.TemplatesSetting"

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
DATABASES: dict[str, Any] = {
    "default": _database(DATABASE_URL)
    if DATABASE_URL
    else {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": str(DATA_DIR / "sunrank.sqlite3"),
        # Server and worker share the file: readers never wait, and writers queue up.
        "OPTIONS": {
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=NORMAL",
            "transaction_mode": "IMMEDIATE",
            "timeout": 60,
        },
    }
}
if "postgresql" in DATABASES["default"]["ENGINE"]:
    # A database that hangs is given up on, like one that refuses. The URL's own options win.
    _PATIENCE = {"connect_timeout": 5, "keepalives_idle": 30, "keepalives_interval": 10}
    DATABASES["default"]["OPTIONS"] = _PATIENCE | DATABASES["default"].get("OPTIONS", {})

CELERY_BROKER_URL = REDIS_URL or f"sqla+sqlite:///{DATA_DIR / 'queue.sqlite3'}"
CELERY_BROKER_TRANSPORT_OPTIONS = (
    {"socket_connect_timeout": 2, "socket_timeout": 5, "max_retries": 0} if REDIS_URL else {}
)
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_DEFAULT_QUEUE = os.environ.get("SUNRANK_QUEUE", "sunrank")
CELERY_TASK_IGNORE_RESULT = True  # A job's state is its database row.
CELERY_TASK_PUBLISH_RETRY = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
# What each kind of job calls: `handler(job, report_progress)`, returning the outcome as JSON data.
# A handler may be run again after a crash, so what it stores must be safe to store twice.
JOB_HANDLERS = {
    "screen_batch": "portfolio.screening.runs.execute_batch",
    "read_upload": "portfolio.imports.uploads.jobs.read",
    "commit_upload": "portfolio.imports.uploads.jobs.commit",
    "download_weather": "portfolio.imports.weather_downloads.execute",
    "size_buildings": "portfolio.analysis.sizing.jobs.execute",
    "solve_plan": "portfolio.analysis.plans.jobs.execute",
    "draw_confidence": "portfolio.analysis.uncertainty.jobs.execute",
    "make_report": "frontend.reports.jobs.execute",
}
# A job that has shown no sign of life for this long is given to another worker.
JOB_SILENCE_SECONDS = _seconds("SUNRANK_JOB_SILENCE_SECONDS", 60)

LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "sign-in"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]

OIDC_ISSUER = os.environ.get("SUNRANK_OIDC_ISSUER", "")
OIDC_NAME = os.environ.get("SUNRANK_OIDC_NAME") or "your organisation"
OIDC_RP_CLIENT_ID = os.environ.get("SUNRANK_OIDC_CLIENT_ID", "")
OIDC_RP_CLIENT_SECRET = os.environ.get("SUNRANK_OIDC_CLIENT_SECRET", "")
OIDC_RP_SIGN_ALGO = os.environ.get("SUNRANK_OIDC_ALGORITHM") or "RS256"
OIDC_RP_SCOPES = "openid profile email"
OIDC_CREATE_USER = _switch("SUNRANK_OIDC_CREATE_USERS", False)
OIDC_AUTHENTICATION_CALLBACK_URL = "openid-callback"
OIDC_USE_PKCE = True
OIDC_TIMEOUT = 10
if OIDC_ISSUER and not (OIDC_RP_CLIENT_ID and OIDC_RP_CLIENT_SECRET):
    raise ImproperlyConfigured(
        "SUNRANK_OIDC_ISSUER needs SUNRANK_OIDC_CLIENT_ID and SUNRANK_OIDC_CLIENT_SECRET."
    )

EMAIL_HOST = os.environ.get("SUNRANK_EMAIL_HOST", "")
EMAIL_PORT = _count("SUNRANK_EMAIL_PORT", 587)
EMAIL_HOST_USER = os.environ.get("SUNRANK_EMAIL_USER", "")
EMAIL_HOST_PASSWORD = os.environ.get("SUNRANK_EMAIL_PASSWORD", "")
EMAIL_USE_SSL = EMAIL_PORT == 465
EMAIL_USE_TLS = not EMAIL_USE_SSL and _switch("SUNRANK_EMAIL_TLS", True)
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = os.environ.get("SUNRANK_EMAIL_FROM") or f"sunrank@{EMAIL_HOST or 'localhost'}"

LANGUAGE_CODE = "en"
USE_I18N = False
TIME_ZONE = "UTC"
USE_TZ = True

STATIC_URL = "/static/"
STATICFILES_DIRS = [("plotly", _package_dir("plotly") / "package_data")]
WHITENOISE_USE_FINDERS = True  # Serve from the packages, so there is no collectstatic step.
DATA_UPLOAD_MAX_MEMORY_SIZE = 2_500_000  # Of a body, leaving out its files.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000  # A tariff's schedules alone are 1,152 cells.

PVGIS_URL = os.environ.get("SUNRANK_PVGIS_URL", "https://re.jrc.ec.europa.eu/api/v5_3")
NSRDB_URL = os.environ.get("SUNRANK_NSRDB_URL", "https://developer.nlr.gov")
NSRDB_API_KEY = os.environ.get("SUNRANK_NSRDB_API_KEY", "")
NSRDB_EMAIL = os.environ.get("SUNRANK_NSRDB_EMAIL", "")
OPENEI_URL = os.environ.get("SUNRANK_OPENEI_URL", "https://api.openei.org")
OPENEI_API_KEY = os.environ.get("SUNRANK_OPENEI_API_KEY", "")

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "portfolio.api.authentication.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["portfolio.api.authentication.SignedIn"],
    "DEFAULT_THROTTLE_CLASSES": ["portfolio.api.authentication.PerUserThrottle"],
    "DEFAULT_PARSER_CLASSES": [
        "portfolio.api.parsers.JSONParser",
        "rest_framework.parsers.FormParser",
        "rest_framework.parsers.MultiPartParser",
    ],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "portfolio.api.conventions.Pagination",
    "DEFAULT_SCHEMA_CLASS": "portfolio.api.schema.AutoSchema",
    "EXCEPTION_HANDLER": "portfolio.api.conventions.handle_exception",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Sunrank",
    "DESCRIPTION": "Rates are fractions, money is in the portfolio's currency, 180° is south.",
    "VERSION": __version__,
    "SERVE_PERMISSIONS": ["rest_framework.permissions.IsAuthenticated"],
    "SERVE_INCLUDE_SCHEMA": False,
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    # Without the usual hook, choices stay inline, where no two can clash by name.
    "POSTPROCESSING_HOOKS": ["portfolio.api.schema.add_error_responses"],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "class": "portfolio.ops.logs.Formatter",
            "format": "%(asctime)s %(levelname)s %(name)s %(message)s",
        }
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": _log_level("SUNRANK_LOG_LEVEL")},
    "loggers": {"django.request": {"level": "ERROR"}},
}
