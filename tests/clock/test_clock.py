import time
from datetime import date, datetime

from tests.clock.plugin import TODAY
from tests.installation import environment, run_python

DAY_AT_IMPORT = date.today()


def test_the_clock_is_set_before_test_modules_are_imported():
    assert DAY_AT_IMPORT == date.today() == TODAY.date()


def test_a_child_process_shares_the_clock(tmp_path):
    before = time.time()
    printed = run_python(
        "from django.utils import timezone as t; print(t.now())", environment(tmp_path)
    )
    assert before < datetime.fromisoformat(printed).timestamp() < time.time()
