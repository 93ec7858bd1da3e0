"""The tests' clock, which starts on the same day in every run and in every process.

Default dates, tariffs in force and incentives all follow the day. This is a pytest plugin, so that
the clock is set before the settings or any test module are imported.
"""

import os
import time
from datetime import UTC, datetime

from tests.clock.sitecustomize import OFFSET_VARIABLE, shift_clock

TODAY = datetime(2026, 12, 21, 12, tzinfo=UTC)

if OFFSET_VARIABLE not in os.environ:  # Else a parallel run's first process has chosen it.
    os.environ[OFFSET_VARIABLE] = str(TODAY.timestamp() - time.time())
os.environ["TZ"] = "UTC"
time.tzset()
shift_clock()
