"""Sending email. It is optional, because every emailed link can also be passed on by hand."""

import logging

from django.conf import settings
from django.core.mail import send_mail

logger = logging.getLogger(__name__)


def is_configured() -> bool:
    return bool(settings.EMAIL_HOST)


def send(address: str, subject: str, text: str) -> bool:
    """Return whether a mail server took the message."""
    if not (address and is_configured()):
        return False
    try:
        send_mail(" ".join(subject.split()), text, None, [address])
    except (OSError, ValueError) as error:
        logger.error("A mail could not be sent: %s", type(error).__name__)
        return False
    return True
