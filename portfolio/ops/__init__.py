"""Operating an installation: backup, migrations, health, logging and processes."""
