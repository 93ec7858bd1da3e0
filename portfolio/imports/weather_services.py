"""Downloading a typical meteorological year (TMY) from PVGIS and the NSRDB.

The NSRDB API key is in the query string, so no message, log or chained error may hold a URL.
"""

import json
import re
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

import requests

from engine.checks import InputError, check_range
from portfolio.readers.preamble import dig
from portfolio.readers.weather import WeatherFile, read_weather_file

NSRDB_YEAR = "tmy-2024"  # Plain "tmy" would change with each release.

MAX_ATTEMPTS = 4
MAX_WAIT_S = 60
MAX_REPLY_BYTES = 20_000_000
TIMEOUT_S = 60.0

_RETRY_STATUSES = (429, 500, 502, 503, 504, 529)
_ALTERNATIVES = "You can also upload a weather file, or type twelve monthly means."
_SECONDS_BETWEEN_CALLS = {"PVGIS": 1 / 30, "NSRDB": 1.0}
_last_call: dict[str, float] = {}

Sleep = Callable[[float], None]


class WeatherServiceError(InputError):
    """A service gave no weather. The message is safe to show and to log."""


class OfflineError(WeatherServiceError):
    """The service could not be reached at all."""


class ServiceBusyError(WeatherServiceError):
    """The service is overloaded or a quota is spent, so a later try may succeed."""

    def __init__(self, message: str, retry_after_s: float | None = None) -> None:
        super().__init__(message)
        self.retry_after_s = retry_after_s


@dataclass(frozen=True, slots=True, kw_only=True)
class Download:
    """A downloaded file: the name and bytes for `read_weather`, and the parsed result."""

    name: str
    content: bytes
    file: WeatherFile


@dataclass(frozen=True, slots=True, kw_only=True)
class _Reply:
    status: int
    body: bytes
    retry_after_s: float | None


def download_pvgis(
    latitude: float,
    longitude: float,
    *,
    base_url: str,
    timeout_s: float = TIMEOUT_S,
    sleep: Sleep = time.sleep,
) -> Download:
    """Fetch the PVGIS typical year, which covers most land and needs no key."""
    _check_place(latitude, longitude)
    query = {"lat": f"{latitude:.4f}", "lon": f"{longitude:.4f}", "outputformat": "json"}
    content = _fetch("PVGIS", f"{base_url.rstrip('/')}/tmy", query, timeout_s, sleep)
    return _parse_download("PVGIS", content, f"pvgis_{latitude:.4f}_{longitude:.4f}.json")


def download_nsrdb(
    latitude: float,
    longitude: float,
    *,
    api_key: str,
    email: str,
    base_url: str,
    timeout_s: float = TIMEOUT_S,
    sleep: Sleep = time.sleep,
) -> Download:
    """Fetch the NSRDB typical year, which covers the Americas, in local standard time."""
    _check_place(latitude, longitude)
    if not api_key.strip() or "@" not in email:
        raise InputError("The NSRDB needs an API key and an e-mail address. PVGIS needs neither.")
    query = {
        "api_key": api_key.strip(),
        "email": email,
        "wkt": f"POINT({longitude:.4f} {latitude:.4f})",
        "names": NSRDB_YEAR,
        "interval": "60",
        "attributes": "ghi,dni,dhi,air_temperature,wind_speed",
        "utc": "false",
        "leap_day": "false",
    }
    url = f"{base_url.rstrip('/')}/api/nsrdb/v2/solar/nsrdb-GOES-tmy-v4-0-0-download.csv"
    content = _fetch("NSRDB", url, query, timeout_s, sleep)
    return _parse_download("NSRDB", content, f"nsrdb_{latitude:.4f}_{longitude:.4f}.csv")


def _check_place(latitude: float, longitude: float) -> None:
    check_range("The latitude", latitude, -90, 90)
    check_range("The longitude", longitude, -180, 180)


def _parse_download(service: str, content: bytes, name: str) -> Download:
    try:
        return Download(name=name, content=content, file=read_weather_file(content, name))
    except InputError:
        raise WeatherServiceError(
            f"{service} answered with something other than a year of weather. {_ALTERNATIVES}"
        ) from None


def _fetch(service: str, url: str, query: dict[str, str], timeout_s: float, sleep: Sleep) -> bytes:
    """Return the response body, retrying after 2, 4 and 8 seconds or as Retry-After says."""
    due = _last_call.get(url, -1e9) + _SECONDS_BETWEEN_CALLS[service] - time.monotonic()
    if due > 0:
        sleep(due)
    retry_after_s = None
    for attempt in range(1, MAX_ATTEMPTS + 1):
        _last_call[url] = time.monotonic()
        reply = _get(service, url, query, timeout_s)
        if reply is not None and reply.status == 200:
            return reply.body
        if reply is not None and not _is_transient(reply):
            raise WeatherServiceError(_error_message(service, reply, query))
        retry_after_s = reply.retry_after_s if reply else None
        if attempt == MAX_ATTEMPTS or (retry_after_s or 0) > MAX_WAIT_S:
            break
        sleep(2.0**attempt if retry_after_s is None else max(retry_after_s, 1))
    state = "has had too many requests" if reply and reply.status == 429 else "is not answering"
    raise ServiceBusyError(f"{service} {state}. Try again later. {_ALTERNATIVES}", retry_after_s)


def _get(service: str, url: str, query: dict[str, str], timeout_s: float) -> _Reply | None:
    """Make one request; None if the service was reached but its reply was slow or cut short."""
    connected = False
    deadline = time.monotonic() + 2 * timeout_s
    try:
        with requests.get(url, query, timeout=(min(10, timeout_s), timeout_s), stream=True) as got:
            connected = True
            body = bytearray()
            for chunk in got.iter_content(65_536):
                body += chunk
                if len(body) > MAX_REPLY_BYTES:
                    raise WeatherServiceError(f"{service} sent far more than a year of weather.")
                if time.monotonic() > deadline:
                    return None
            wait = _retry_after_s(got.headers.get("Retry-After", ""))
            return _Reply(status=got.status_code, body=bytes(body), retry_after_s=wait)
    except requests.exceptions.SSLError:
        failure = WeatherServiceError(f"The certificate of {service} could not be verified.")
    except requests.ConnectionError:
        if connected:
            return None
        failure = OfflineError(
            f"{service} cannot be reached, so you may be offline. {_ALTERNATIVES}"
        )
    except (requests.Timeout, requests.exceptions.ChunkedEncodingError):
        return None
    except requests.RequestException:
        failure = WeatherServiceError(f"The address set for {service} does not work. Check it.")
    raise failure  # Raised outside the handler so that it is not chained to an error with the URL.


def _retry_after_s(header: str) -> float | None:
    if re.fullmatch(r"\d{1,9}", header):
        return float(header)
    try:
        return max(0.0, (parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds())
    except (TypeError, ValueError):
        return None


def _is_transient(reply: _Reply) -> bool:
    # The NSRDB reports a full queue as status 400, which only the body distinguishes.
    return reply.status in _RETRY_STATUSES or (reply.status == 400 and b"queue" in reply.body)


def _error_message(service: str, reply: _Reply, query: dict[str, str]) -> str:
    if reply.status in (401, 403) and "api_key" in query:
        return f"{service} did not accept the API key. Check it, or use PVGIS, which needs none."
    text = reply.body[:5000].decode(errors="replace")
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        detail = "" if "<" in text else text
    else:
        detail = dig(document, "message") or dig(document, "errors") or ""
    reason = " ".join(map(str, detail)) if isinstance(detail, list) else str(detail)
    reason = re.sub(r"\S*(://|api_key=)\S*", "", reason)
    for secret in filter(None, (query.get("api_key"), query.get("email"))):
        reason = reason.replace(secret, "…")
    reason = " ".join(reason.split())[:300].rstrip(".") or f"status {reply.status}"
    return f"{service} refused the request: {reason}. {_ALTERNATIVES}"
