import json

import pytest
from django.core.management import execute_from_command_line


@pytest.fixture
def sunrank(capsys):
    """Run the command and return what it printed, parsed if it is JSON."""

    def run(*arguments):
        execute_from_command_line(["sunrank", *map(str, arguments)])
        printed = capsys.readouterr().out
        return json.loads(printed) if "--json" in arguments else printed

    return run


@pytest.fixture
def refusal(capsys):
    """Run the command, check that it exits with 2 and prints no result, and return its cause."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            execute_from_command_line(["sunrank", *map(str, arguments)])
        printed = capsys.readouterr()
        assert (stopped.value.code, printed.out) == (2, "")
        return printed.err

    return run
