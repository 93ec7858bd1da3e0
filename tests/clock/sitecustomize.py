"""Python imports this at start-up in each process that has this folder on its PYTHONPATH."""

import os
import sys
import time

OFFSET_VARIABLE = "TEST_CLOCK_OFFSET_SECONDS"


def shift_clock():
    """All processes add the same offset to the real time, so their clocks tick and agree."""
    import time_machine

    time_machine.travel(time.time() + float(os.environ[OFFSET_VARIABLE]), tick=True).start()
    time.time()  # The shifted clock starts to tick when it is first read.


if __name__ == "sitecustomize":
    sys.modules["pytest"] = None  # time-machine would import it, which is slow.
    shift_clock()
    del sys.modules["pytest"]
