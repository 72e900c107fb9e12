PYTHON = python3
HOST = 127.0.0.1
PORT = 8000
BIN = .venv/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check
ON_CITUS = api cases console epcis links operating/test_purge.py overview packs print_runs recalls registry shops verify

.PHONY: run test lint bench faults citus translations

run: .venv/runtime.stamp
	@exec $(BIN)/closient serve --demo --host $(HOST) --port $(PORT)

test: .venv/dev.stamp
	$(BIN)/pytest -n 2 -m "not deployment"

bench: .venv/dev.stamp
	$(BIN)/python -m benchmarks.speed

faults: .venv/dev.stamp
	$(BIN)/pytest tests/faults --capture=no --quiet
	$(BIN)/pytest -m deployment --quiet

citus: .venv/dev.stamp
	$(BIN)/pytest tests/citus
	$(BIN)/pytest --ds tests.citus.settings $(addprefix tests/,$(ON_CITUS))

translations: .venv/dev.stamp
	cd resolver && ../$(BIN)/django-admin makemessages --all --no-location --no-obsolete --no-wrap
	cd resolver && ../$(BIN)/django-admin compilemessages

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@set -ex; CLOSIENT_DATA_DIR=$$(mktemp -d); export CLOSIENT_DATA_DIR; unset DATABASE_URL; \
	trap 'rm -rf "$$CLOSIENT_DATA_DIR"' EXIT; \
	$(BIN)/mypy; \
	$(BIN)/lint-imports; \
	$(BIN)/closient makemigrations --check --dry-run

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || { \
	  echo "Closient needs Python 3.11 or newer, and $(PYTHON) is missing or older." \
	    "Name another, as in: make run PYTHON=python3.12" >&2; exit 1; }
	$(PYTHON) -m venv .venv

.venv/runtime.stamp: requirements.txt pyproject.toml | $(BIN)/pip
	$(INSTALL) -r requirements.txt
	$(INSTALL) --no-deps --editable .
	@touch $@

.venv/dev.stamp: requirements-dev.txt .venv/runtime.stamp
	$(INSTALL) -r requirements-dev.txt
	@touch $@
