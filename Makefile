PYTHON ?= $(shell python3.11 -c '' 2>/dev/null && echo python3.11 || echo python3)
BIN := .venv/bin
PORT ?= 8000
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -p tests.parallel --dist loadfile --no-loadscope-reorder

# Tests start dozens of processes, and each would compile the same source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: setup run test test-slow test-all bench lint lock

setup: .venv/installed

# pip would compile on one core, the libraries' own tests included. A file that fails is harmless.
# One screening then compiles the engine's loops, so that the first real one is not kept waiting.
.venv/installed: pyproject.toml requirements.lock engine/version.py
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps --no-compile --requirement requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	$(BIN)/python -m compileall -qq -j 0 -x '/tests/' .venv/lib/python*/site-packages \
		engine frontend portfolio records tariffs || true
	$(BIN)/sunrank screen --example savannah >/dev/null 2>&1 || true
	touch $@

run: setup
	$(BIN)/sunrank demo --port $(PORT)

test: setup
	$(PYTEST) --numprocesses auto -m 'not slow' --ignore tests/e2e $(PYTEST_ARGS)

test-slow: setup
	$(PYTEST) --numprocesses auto -m slow $(PYTEST_ARGS)

test-all: test test-slow

# BENCH_ARGS picks rows and a size, such as "engine command --buildings 200".
bench: setup
	$(BIN)/python -m tests.benchmarks $(BENCH_ARGS)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	DATABASE_URL=sqlite://:memory: $(BIN)/python manage.py makemigrations --check --dry-run

# Needs uv. The output names no registry, so it installs from whichever one pip is set to use.
lock:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock
