"""The very commands and health checks of docker-compose.yml, run without containers.

Only what a container would keep apart is translated: addresses, ports and /tmp.
"""

import json
import os
import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import psycopg
import yaml

from tests.e2e.system.town import KEY, Town
from tests.installation import CHECKOUT, Process, environment, wait_until
from tests.services import free_port

COMPOSE = (CHECKOUT / "docker-compose.yml").read_text()
SERVICES = yaml.safe_load(COMPOSE)["services"]
SECRETS = {"SUNRANK_SECRET_KEY": KEY, "POSTGRES_PASSWORD": "p@ss/word"}


def interpolated(text):
    def value(match):
        name, sign, fallback = match.groups()
        if name is None:
            return "$"
        return SECRETS[name] if sign == "?" else fallback

    return re.sub(r"\$\$|\$\{(\w+):([-?])([^}]*)}", value, text)


class Container:
    def __init__(self, name, folder, ports, programs):
        self.service, self.folder, self.ports = SERVICES[name], folder, ports
        folder.mkdir()
        given = self.service.get("environment", {})
        variables = {key: self.here(value) for key, value in given.items() if value is not None}
        path = os.pathsep.join(
            [str(Path(sys.executable).parent), str(programs), os.environ["PATH"]]
        )
        self.env = environment(folder / "data", PATH=path, **variables)

    def here(self, text):
        text = re.sub(r"\b(postgres|redis)(?=:\d)|0\.0\.0\.0", "127.0.0.1", interpolated(text))
        text = re.sub(r"\b(8000|5432|6379)\b", lambda port: str(self.ports[port[0]]), text)
        return text.replace("/tmp/", f"{self.folder}/")

    def start(self):
        program, *arguments = map(self.here, self.service["command"])
        return Process(arguments, self.env, self.folder / "log", program)

    def is_healthy(self):
        form, *command = map(self.here, self.service["healthcheck"]["test"])
        shell = {"CMD": False, "CMD-SHELL": True}[form]
        done = subprocess.run(command, shell=shell, env=self.env, capture_output=True, check=False)
        return done.returncode == 0


def test_the_services_start_together_become_healthy_and_screen(tmp_path, postgres):
    ports = {"8000": free_port(), "6379": free_port(), "5432": postgres.port}
    names = [
        "postgres",
        "redis",
        "web",
        *["worker"] * int(interpolated(SERVICES["worker"]["deploy"]["replicas"])),
    ]
    assert set(names) == set(SERVICES)
    database, queue, web, *workers = (
        Container(name, tmp_path / f"{name}-{n}", ports, postgres.programs)
        for n, name in enumerate(names)
    )
    other_web = Container(
        "web", tmp_path / "other", ports | {"8000": free_port()}, postgres.programs
    )
    with psycopg.connect(postgres.url(), autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {database.env['POSTGRES_DB']}")
    assert web.env["PGPASSWORD"] == database.env["POSTGRES_PASSWORD"]
    assert not any(each.is_healthy() for each in (queue, web, *workers))

    with ExitStack() as stack:
        stack.enter_context(queue.start())
        for worker in [stack.enter_context(each.start()) for each in workers]:
            worker.printed("(not migrated yet)")
        # Two servers find the database empty at once, and must take turns to migrate it.
        server = stack.enter_context(web.start())
        with other_web.start() as other:
            other.printed("(Serving on)")
        town = Town(server)
        for each in (database, queue, web, *workers):
            wait_until(each.is_healthy, each.folder.name)
        assert town.health() == (200, "ok", "ok", "ok", len(workers))
        assert town.results(town.start_run())


def test_secrets_have_no_defaults_and_only_the_web_server_is_published():
    uses = re.findall(r"\$\{\w*(?:SECRET|PASSWORD|KEY)\w*(..)", COMPOSE)
    assert set(uses) == {":?"}
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["web"]
    (volume,) = SERVICES["postgres"]["volumes"]
    assert volume.partition(":")[0] in yaml.safe_load(COMPOSE)["volumes"]


def test_the_image_runs_the_same_server_and_not_as_root():
    last = dict(
        re.findall(r"^(USER|CMD) (.+)", (CHECKOUT / "Dockerfile").read_text(), re.MULTILINE)
    )
    assert int(last["USER"]) > 0
    assert json.loads(last["CMD"]) == SERVICES["web"]["command"]


def test_every_setting_is_documented_and_reaches_the_containers():
    names = set(re.findall(r'"(SUNRANK_\w+)"', (CHECKOUT / "portfolio/settings.py").read_text()))
    manual = (CHECKOUT / "docs/deployment.md").read_text()
    assert [name for name in sorted(names) if f"`{name}`" not in manual] == []
    assert names - set(SERVICES["web"]["environment"]) == {"SUNRANK_DATA_DIR"}
