import os
import subprocess
import sys

import pytest

from tests.installation import CHECKOUT

NEEDS_DATA = "def test_it(shared_data): pass"
SKIPS = "import pytest\ndef test_it(): pytest.skip('needs Redis')"
SKIPS_MODULE = "import pytest\npytest.importorskip('no_such_library')"
XFAILS = "import pytest\n@pytest.mark.xfail\ndef test_it(): assert False"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "shared", "in_ci", "passes", "printed"),
    [
        (NEEDS_DATA, None, True, True, "1 skipped: needs the real sample files in ../shared/data"),
        (NEEDS_DATA, "shared/data", True, True, "1 passed"),
        (NEEDS_DATA, "shared", True, False, "Skips are forbidden here: needs the real"),
        (SKIPS, None, True, False, "Skips are forbidden here: needs Redis"),
        (SKIPS, "shared/data", True, False, "Skips are forbidden here: needs Redis"),
        (SKIPS_MODULE, None, True, False, "Skips are forbidden here: could not import"),
        (XFAILS, None, True, False, "Skips are forbidden here: is expected to fail"),
        (SKIPS, "shared/data", False, True, "1 in test_it.py"),
    ],
)
def test_ci_allows_a_skip_only_for_want_of_the_shared_folder(
    tmp_path, source, shared, in_ci, passes, printed
):
    clone = tmp_path / "clone"
    clone.mkdir()
    (clone / "test_it.py").write_text(source)
    if shared:
        (tmp_path / shared).mkdir(parents=True)
    env = os.environ | {
        "PYTHONPATH": str(CHECKOUT),
        "PYTEST_ADDOPTS": "-p tests.skips",
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
        "SUNRANK_FORBID_SKIPS": "1" if in_ci else "",
    }
    command = [sys.executable, "-m", "pytest"]
    done = subprocess.run(command, cwd=clone, env=env, capture_output=True, text=True, check=False)
    assert (done.returncode == 0) == passes, done.stdout
    assert printed in done.stdout
