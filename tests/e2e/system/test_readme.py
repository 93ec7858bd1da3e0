import csv
import io
import re
import subprocess
from pathlib import Path

from tests.installation import TIMEOUT_SECONDS, Demo

ROOT = Path(__file__).parents[3]


def test_the_script_uploads_runs_and_pulls_the_ranking_as_written(tmp_path):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    script = re.search(r"## From a script.*?```sh\n(.*?)```", readme, re.DOTALL)[1]
    with Demo(tmp_path) as demo:
        done = subprocess.run(
            ["bash", "-e", "-c", script],
            env=demo.env | {"URL": demo.address, "TOKEN": demo.token},
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=TIMEOUT_SECONDS,
            check=True,
        )
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    assert len(rows) == 14
    assert {"Main Library", "Fleet Depot"} < {row["building"] for row in rows}
    costs = [float(row["lcoe_per_kwh"]) for row in rows]
    assert costs == sorted(costs)


def test_every_link_in_the_manual_leads_somewhere():
    broken = [
        (page.name, target)
        for page in (ROOT / "README.md", *(ROOT / "docs").rglob("*.md"))
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
        if not (page.parent / target).exists()
    ]
    assert not broken
