"""Rate limits. The counters are in the database, so all processes share them."""

import ipaddress
import math
import threading
import time
from collections import Counter
from datetime import timedelta

from django.conf import settings
from django.db.models import F
from django.http import HttpRequest
from django.utils import timezone

from portfolio.models.access import Tally, digest_secret

SIGN_IN_WINDOW = timedelta(minutes=15)
# Raises the per-address and per-username limits, because many people may share one address.
WIDER_LIMIT_FACTOR = 10
REPORTS_PER_LIMIT = 20


class TooManyAttemptsError(Exception):
    def __init__(self, seconds: float) -> None:
        self.seconds = max(1, math.ceil(seconds))
        minutes = math.ceil(self.seconds / 60)
        wait = "a minute" if minutes == 1 else f"{minutes} minutes"
        super().__init__(f"There have been too many attempts. Try again in {wait}.")


def address_of(request: HttpRequest) -> str:
    """Return the client's IP address. In X-Forwarded-For, only our own proxies are trusted."""
    forwarded = request.headers.get("X-Forwarded-For", "").replace(",", " ").split()
    chain = [*forwarded, request.META.get("REMOTE_ADDR", "")]
    text = chain[max(0, len(chain) - 1 - settings.TRUSTED_PROXIES)]
    if text.count(":") == 1:  # Some proxies add the port.
        text = text.partition(":")[0]
    try:
        address = ipaddress.IPv6Address(text)
    except ValueError:
        return text
    return str(address.ipv4_mapped or ipaddress.ip_network((int(address), 64), strict=False))


def _add(key: str, count: int, window: timedelta) -> Tally:
    now = timezone.now()
    fresh = Tally(key=digest_secret(key), expires_at=now + window)
    Tally.objects.filter(expires_at__lte=now).delete()
    Tally.objects.bulk_create([fresh], ignore_conflicts=True)
    tally = Tally.objects.filter(pk=fresh.pk)
    tally.update(count=F("count") + count)
    return tally.first() or fresh


def _limits(request: HttpRequest, purpose: str, name: str) -> dict[str, int]:
    address, name, most = address_of(request), name.casefold(), settings.SIGN_IN_ATTEMPTS
    return {
        f"{purpose} from {address} as {name}": most,
        f"{purpose} from {address}": most * WIDER_LIMIT_FACTOR,
        f"{purpose} as {name}": most * WIDER_LIMIT_FACTOR,
    }


def attempt(request: HttpRequest, purpose: str, name: str) -> None:
    """Count an attempt, and raise if it is over a limit.

    Call this before checking the credentials, so that parallel requests cannot exceed the limit.
    """
    for key, most in _limits(request, purpose, name).items():
        tally = _add(key, 1, SIGN_IN_WINDOW)
        if tally.count > most:
            raise TooManyAttemptsError((tally.expires_at - timezone.now()).total_seconds())


def reset_attempts(request: HttpRequest, purpose: str, name: str) -> None:
    """Remove one successful attempt from the counters."""
    keys = [digest_secret(key) for key in _limits(request, purpose, name)]
    Tally.objects.filter(pk__in=keys, count__gt=0).update(count=F("count") - 1)


class RateLimit:
    """A per-minute request limit. Counts are saved in batches, so most requests write nothing."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._minute = 0
        self._unreported: Counter[str] = Counter()
        self._reported: Counter[str] = Counter()

    def count(self, who: str, most: int) -> None:
        minute, second = divmod(int(time.time()), 60)
        key, batch = f"requests of {who} in {minute}", 0
        with self._lock:
            if minute != self._minute:
                self._minute, self._unreported, self._reported = minute, Counter(), Counter()
            if self._reported[key] + self._unreported[key] >= most:
                raise TooManyAttemptsError(60 - second)
            self._unreported[key] += 1
            if self._unreported[key] >= most / REPORTS_PER_LIMIT:
                batch = self._unreported.pop(key)
        if batch:
            total = self._reported[key] = _add(key, batch, timedelta(minutes=1)).count
            if total > most:
                raise TooManyAttemptsError(60 - second)


api_requests = RateLimit()
