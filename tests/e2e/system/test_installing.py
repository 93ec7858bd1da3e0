"""Installing outside the checkout, from a wheel and from a git URL, with no network."""

import ast
import json
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from importlib.metadata import Distribution, packages_distributions, requires
from pathlib import Path

import pytest
import requests
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from engine.version import __version__
from portfolio.screening.fingerprint import code_fingerprint
from tests.installation import CHECKOUT, Api, Demo, environment, sunrank

PACKAGES = ("engine", "frontend", "portfolio", "records", "tariffs")
OFFLINE = ("--quiet", "--no-index", "--no-deps", "--no-build-isolation")


@pytest.fixture(scope="module", autouse=True)
def without_python_path():
    """A checkout on the path would be imported in place of what is installed."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTHONPATH", raising=False)
        yield


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def pip(python, *arguments, cwd):
    run(python, "-m", "pip", *arguments, *OFFLINE, cwd=cwd)


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A repository of the working tree as git sees it, changes not yet committed included."""
    folder = tmp_path_factory.mktemp("source")
    listed = run(
        "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=CHECKOUT
    )
    for name in listed.split("\0"):
        if (CHECKOUT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(CHECKOUT / name, folder / name)
    author = ("-c", "user.name=test", "-c", "user.email=test@example.org")
    for arguments in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "Copy"]):
        run("git", *arguments, cwd=folder)
    return folder


def new_environment(folder):
    """It borrows this one's libraries, but not its link to the checkout."""
    venv.create(folder, symlinks=True)
    (packages,) = folder.glob("lib/python*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return folder / "bin" / "python", packages


@pytest.fixture(scope="module")
def from_wheel(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    python, packages = new_environment(folder)
    pip(python, "wheel", source, cwd=folder)
    pip(python, "install", "--ignore-installed", *folder.glob("*.whl"), cwd=folder)
    return folder, packages


@pytest.fixture(scope="module")
def from_git(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("git")
    python, packages = new_environment(folder)
    pip(python, "install", "--ignore-installed", f"git+{source.as_uri()}", cwd=folder)
    return folder, packages


@pytest.fixture(params=["from_wheel", "from_git"])
def installed(request):
    return request.getfixturevalue(request.param)


def program_files(folder, packages):
    """Every installed file that has a say in what the command does."""
    paths = [path for name in PACKAGES for path in (packages / name).rglob("*") if path.is_file()]
    paths += [*packages.glob("sunrank-*.dist-info/METADATA"), folder / "bin" / "sunrank"]
    return {
        path.relative_to(folder): path.read_bytes().replace(bytes(folder), b"")
        for path in paths
        if "__pycache__" not in path.parts
    }


def test_git_installs_the_same_bytes_as_the_wheel(from_wheel, from_git, tmp_path):
    """So what the wheel's command is shown to do holds for both."""
    wheel, git = program_files(*from_wheel), program_files(*from_git)
    assert [path for path in wheel | git if wheel.get(path) != git.get(path)] == []
    program = from_git[0] / "bin" / "sunrank"
    done = sunrank("--version", env=environment(tmp_path), program=program, cwd=tmp_path)
    assert done.stdout == f"{__version__}\n"


def test_the_installation_is_complete_and_independent_of_the_checkout(installed, source):
    folder, packages = installed
    code = f"import sys; print(*sys.path, *(__import__(p).__file__ for p in {PACKAGES}), sep='\\n')"
    paths = list(map(Path, run(folder / "bin" / "python", "-c", code, cwd=folder).splitlines()))
    assert CHECKOUT not in paths
    assert paths[-len(PACKAGES) :] == [packages / name / "__init__.py" for name in PACKAGES]
    files = run("git", "ls-files", "-z", *PACKAGES, cwd=source).split("\0")
    assert [name for name in files if not (packages / name).exists()] == []
    data = run("git", "ls-files", "-z", "fixtures", cwd=source).split("\0")
    assert [name for name in data if not (packages / "portfolio" / name).exists()] == []
    assert not (packages / "fixtures").exists()


def test_a_wheel_has_the_code_fingerprint_of_its_checkout(from_wheel):
    folder = from_wheel[0]
    code = "from portfolio.screening.fingerprint import code_fingerprint as f; print(f())"
    assert run(folder / "bin" / "python", "-c", code, cwd=folder) == f"{code_fingerprint()}\n"


def test_screen_and_demo_agree_and_a_second_start_keeps_the_data(from_wheel, tmp_path):
    program = from_wheel[0] / "bin" / "sunrank"
    arguments = ("screen", "--example", "savannah", "--json")
    done = sunrank(*arguments, env=environment(tmp_path / "data"), program=program, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    screened = json.loads(done.stdout)["results"]

    with Demo(tmp_path, program) as demo, requests.Session() as browser:
        rows = demo.api.get("portfolios/1/ranking/").json()["results"]
        assert len(rows) == 12
        assert [{name: row[name] for name in screened[0]} for row in rows] == screened
        browser.trust_env = False
        browser.get(demo.link)
        page = browser.get(f"{demo.address}/portfolios/1/").text
        assert "City Hall" in page
        assets = set(re.findall(r'"(/static/[^"]+)"', page))
        assert {Path(asset).suffix for asset in assets} >= {".css", ".js"}
        assert {browser.get(demo.address + asset).status_code for asset in assets} == {200}
        assert demo.api.patch("portfolios/1/", json={"name": "Renamed"}).status_code == 200
        runs = demo.api.get("runs/").json()["results"]
        assert {run["status"] for run in runs} == {"finished"}
    assert "warning" not in demo.log.read_text().lower()
    with pytest.raises(requests.ConnectionError):
        demo.api.get("portfolios/")

    with Demo(tmp_path, program) as second:
        assert second.api.get("portfolios/1/").json()["name"] == "Renamed"
        assert second.api.get("runs/").json()["results"] == runs
        assert Api(second.address, demo.token).get("portfolios/").status_code == 401


def needed_by(requirements, extras=("",)):
    """The distributions that installing these brings in, directly or through each other."""
    names = set()
    for wanted in map(Requirement, requirements or ()):
        if not wanted.marker or any(wanted.marker.evaluate({"extra": each}) for each in extras):
            names.add(canonicalize_name(wanted.name))
            names |= needed_by(requires(wanted.name), ("", *wanted.extras))
    return names


def test_the_declared_dependencies_cover_every_import(installed):
    packages = installed[1]
    imported = set()
    for path in (path for name in PACKAGES for path in (packages / name).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    (metadata,) = packages.glob("sunrank-*.dist-info")
    declared, providers = needed_by(Distribution.at(metadata).requires), packages_distributions()
    outside = imported - set(PACKAGES) - sys.stdlib_module_names
    assert {"django", "pvlib"} <= outside
    assert [n for n in outside if not declared & set(map(canonicalize_name, providers[n]))] == []
