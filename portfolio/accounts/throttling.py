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
SHARED_LIMIT_FACTOR = 10
FLUSHES_PER_LIMIT = 20


class TooManyAttemptsError(Exception):
    def __init__(self, seconds: float) -> None:
        self.seconds = max(1, math.ceil(seconds))
        minutes = math.ceil(self.seconds / 60)
        wait = "a minute" if minutes == 1 else f"{minutes} minutes"
        super().__init__(f"There have been too many attempts. Try again in {wait}.")


def client_address(request: HttpRequest) -> str:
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


def _increment(key: str, count: int, window: timedelta) -> Tally:
    now = timezone.now()
    created = Tally(key=digest_secret(key), expires_at=now + window)
    Tally.objects.filter(expires_at__lte=now).delete()
    Tally.objects.bulk_create([created], ignore_conflicts=True)
    counter = Tally.objects.filter(pk=created.pk)
    counter.update(count=F("count") + count)
    return counter.first() or created


def _limits(request: HttpRequest, purpose: str, name: str) -> dict[str, int]:
    address, name, limit = client_address(request), name.casefold(), settings.SIGN_IN_ATTEMPTS
    return {
        f"{purpose} from {address} as {name}": limit,
        f"{purpose} from {address}": limit * SHARED_LIMIT_FACTOR,
        f"{purpose} as {name}": limit * SHARED_LIMIT_FACTOR,
    }


def attempt(request: HttpRequest, purpose: str, name: str) -> None:
    """Count an attempt, and raise if it is over a limit.

    Call this before checking the credentials, so that parallel requests cannot exceed the limit.
    """
    for key, limit in _limits(request, purpose, name).items():
        counter = _increment(key, 1, SIGN_IN_WINDOW)
        if counter.count > limit:
            raise TooManyAttemptsError((counter.expires_at - timezone.now()).total_seconds())


def reset_attempts(request: HttpRequest, purpose: str, name: str) -> None:
    """Remove one successful attempt from the counters."""
    keys = [digest_secret(key) for key in _limits(request, purpose, name)]
    Tally.objects.filter(pk__in=keys, count__gt=0).update(count=F("count") - 1)


class RateLimit:
    """A per-minute request limit. Counts are saved in batches, so most requests write nothing."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._minute = 0
        self._pending: Counter[str] = Counter()
        self._flushed: Counter[str] = Counter()

    def count(self, client: str, limit: int) -> None:
        minute, second = divmod(int(time.time()), 60)
        key, batch = f"requests of {client} in {minute}", 0
        with self._lock:
            if minute != self._minute:
                self._minute, self._pending, self._flushed = minute, Counter(), Counter()
            if self._flushed[key] + self._pending[key] >= limit:
                raise TooManyAttemptsError(60 - second)
            self._pending[key] += 1
            if self._pending[key] >= limit / FLUSHES_PER_LIMIT:
                batch = self._pending.pop(key)
        if batch:
            total = self._flushed[key] = _increment(key, batch, timedelta(minutes=1)).count
            if total > limit:
                raise TooManyAttemptsError(60 - second)


api_requests = RateLimit()
