import shutil
import subprocess

import pytest
from python_calamine import CalamineWorkbook

from portfolio.analysis.plans.jobs import queue_plan
from portfolio.models import Building
from portfolio.models.plans import Plan
from tests.documents import AWKWARD_NAMES, with_members


@pytest.fixture
def run(savannah, screen):
    return screen(savannah)


@pytest.fixture
def awkward_run(savannah, screen):
    """The example with buildings whose names look like formulas or markup."""
    for building, name in zip(savannah.building_set.order_by("pk"), AWKWARD_NAMES, strict=False):
        Building.objects.filter(pk=building.pk).update(name=name)
    return screen(savannah)


@pytest.fixture
def solve(work):
    def solved(run, **limits):
        plan = Plan.objects.create(portfolio=run.portfolio, run=run, **limits)
        queue_plan(plan)
        work()
        return Plan.objects.get(pk=plan.pk)

    return solved


@pytest.fixture(scope="session")
def recalculate(tmp_path_factory):
    """Return workbooks' sheets as LibreOffice calculates them, with every cached value removed."""
    if not (soffice := shutil.which("soffice")):
        pytest.skip("needs LibreOffice, as soffice on the PATH")
    profile = tmp_path_factory.mktemp("libreoffice")

    def sheets_of(*workbooks):
        folder = tmp_path_factory.mktemp("workbooks")
        paths = [folder / f"{number}.xlsx" for number in range(len(workbooks))]
        for path, content in zip(paths, workbooks, strict=True):
            path.write_bytes(with_members(content, rb"</f><v>[^<]*</v>", b"</f>"))
        command = [soffice, f"-env:UserInstallation={profile.as_uri()}", "--headless"]
        command += ["--convert-to", "ods", "--outdir", folder, *paths]
        subprocess.run(command, check=True, capture_output=True, timeout=300)
        books = [CalamineWorkbook.from_path(path.with_suffix(".ods")) for path in paths]
        return [{n: b.get_sheet_by_name(n).to_python() for n in b.sheet_names} for b in books]

    return sheets_of
