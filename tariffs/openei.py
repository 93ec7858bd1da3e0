"""Fetching a rate from OpenEI's Utility Rate Database by its label."""

import re
from http import HTTPStatus

import requests

from engine.checks import InputError

RATES_PATH = "/utility_rates"
TIMEOUT_SECONDS = 30
LABEL = re.compile(r"(?<![0-9a-z])[0-9a-f]{24}(?![0-9a-z])")
UPLOAD_INSTEAD = "Try again later, or upload the rate as a JSON file."
KEY_REFUSED = "OpenEI refused the API key. Check the key, which comes from OpenEI's own sign-up."
TOO_MANY = f"OpenEI has had too many requests with this key. {UPLOAD_INSTEAD}"


class OpenEIError(InputError):
    """The service gave no rate. The message holds neither the key nor the address."""


def fetch_urdb(label: str, *, base_url: str, api_key: str) -> bytes:
    """Return the reply for `read_urdb`. `label` may be the address of the rate's page."""
    found = LABEL.search(label.lower())
    if not found:
        raise InputError(
            "A URDB label is 24 letters and digits, such as 56a9021e682bea70f264066d. It is the "
            "last part of the address of the rate's page on OpenEI."
        )
    if not api_key.strip():
        raise OpenEIError("No OpenEI API key is set. Set one, or upload the rate as a JSON file.")
    query = {"version": "8", "format": "json", "detail": "full", "getpage": found.group()}
    url = base_url.rstrip("/").removesuffix(RATES_PATH) + RATES_PATH
    try:
        response = requests.get(
            url, params=query | {"api_key": api_key.strip()}, timeout=TIMEOUT_SECONDS
        )
    except requests.Timeout:
        raise OpenEIError(f"OpenEI did not answer in time. {UPLOAD_INSTEAD}") from None
    except requests.RequestException:
        raise OpenEIError(f"OpenEI could not be reached. {UPLOAD_INSTEAD}") from None
    _check(response, found.group())
    return response.content


def _check(response: requests.Response, label: str) -> None:
    """Raise for a bad response. Its text is never passed on, as it may quote the API key."""
    try:
        reply = response.json()
    except requests.JSONDecodeError:
        reply = None
    fields = reply if isinstance(reply, dict) else {}
    error = fields.get("error")
    code = str(error.get("code", "")) if isinstance(error, dict) else ""
    status = response.status_code
    if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN) or code.startswith("API_KEY"):
        raise OpenEIError(KEY_REFUSED)
    if status == HTTPStatus.TOO_MANY_REQUESTS or code == "OVER_RATE_LIMIT":
        raise OpenEIError(TOO_MANY)
    if status != HTTPStatus.OK:
        raise OpenEIError(f"OpenEI answered with status {status}. {UPLOAD_INSTEAD}")
    if error:
        raise OpenEIError(f"OpenEI reported an error for the label {label}. {UPLOAD_INSTEAD}")
    if not isinstance(fields.get("items"), list):
        raise OpenEIError(f"OpenEI's answer was not a list of rates. {UPLOAD_INSTEAD}")
    if not fields["items"]:
        raise OpenEIError(f"OpenEI has no rate with the label {label}. Check the label.")
