"""Write a small data set in this release's formats, its OpenAPI schema and its contract.

Run from the project's root before a release: python -m tools.freeze_formats [FOLDER]

The folder, by default tests/compatibility/RELEASE, is committed and never changed afterwards. The
tests beside it hold every later release to opening the data and to honouring the schema.
"""

import json
import os
import secrets
import sys
import tempfile
from pathlib import Path

import django

from engine.version import __version__

FROZEN = Path(__file__).resolve().parents[1] / "tests" / "compatibility"


def main() -> None:
    folder = Path(sys.argv[1]) if sys.argv[1:] else FROZEN / __version__
    if folder.exists():
        sys.exit(f"{folder} exists. What a release has frozen stays as it is.")
    for name in [name for name in os.environ if name.startswith("SUNRANK_")]:
        del os.environ[name]
    with tempfile.TemporaryDirectory() as data_dir:
        os.environ.update(
            DJANGO_SETTINGS_MODULE="portfolio.settings",
            DATABASE_URL="",
            REDIS_URL="",
            SUNRANK_DATA_DIR=data_dir,
            SUNRANK_SECRET_KEY=secrets.token_urlsafe(50),
        )
        django.setup()
        from tools.contract import contract  # These import models.
        from tools.sample_installation import frozen_files

        files, offered = frozen_files(), contract()
    folder.mkdir(parents=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
        print(f"{folder / name}: {len(content):,} bytes")
    contracts = folder.parent / "contracts"
    contracts.mkdir(exist_ok=True)
    (contracts / f"{folder.name}.json").write_text(
        json.dumps(offered, separators=(",", ":")) + "\n"
    )


if __name__ == "__main__":
    main()
