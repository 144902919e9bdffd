# `make demo` and `make test` set everything up in .venv. They need Python 3.11 or later.
PYTHON ?= $(shell for p in python3 python3.13 python3.12 python3.11 python; do \
	$$p -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2> /dev/null && echo $$p && break; done)
BIN := .venv/bin
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode
LOCK := $(BIN)/uv pip compile --quiet --universal --generate-hashes --python-version 3.11 --no-header --no-annotate

.PHONY: install demo dashboard test test-all lint bench docs lock

install: .venv/.run

demo: .venv/.run
	$(BIN)/econlife run configs/example.toml --out results

# Superset has an environment of its own, in .superset. Delete .superset/home to load the example anew.
PORT ?= 8088
dashboard: .venv/.run .superset/.installed
	@bash configs/superset_demo/serve.sh .superset/home $(PORT)

test: .venv/.dev
	$(BIN)/pytest -q -n 2 --dist worksteal

# With the tests that need servers, a browser or much time.
test-all: .venv/.dev .superset/.installed
	$(BIN)/pytest -q -n 2 -m ""

# mypy must see the checkout under the package's name.
lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@folder=$$(mktemp -d) && trap 'rm -rf "$$folder"' EXIT && ln -s "$(CURDIR)" "$$folder/econlife" && cd "$$folder" && \
		"$(CURDIR)/$(BIN)/mypy" --config-file econlife/pyproject.toml --cache-dir "$(CURDIR)/.mypy_cache" \
		econlife/*.py econlife/flows econlife/tasks econlife/solvers

bench: .venv/.dev
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/memory.py
	$(BIN)/python benchmarks/capital_plans.py
	$(BIN)/python benchmarks/database.py
	$(BIN)/python benchmarks/decision_quality.py
	$(BIN)/python benchmarks/savings.py
	$(BIN)/python benchmarks/steadiness.py

docs: .venv/.run
	$(BIN)/python -m econlife.tasks.schema.dictionary > docs/data-dictionary.md

lock: $(BIN)/uv
	$(LOCK) pyproject.toml -o requirements.lock
	$(LOCK) pyproject.toml --all-extras -c requirements.lock -o requirements-dev.lock
	$(LOCK) configs/superset_demo/requirements.in -o configs/superset_demo/requirements.lock

$(BIN)/uv:
	@test -n "$(PYTHON)" || { echo "econlife needs Python 3.11 or later. Name it: make PYTHON=/path/to/python"; exit 1; }
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv

.venv/.run: requirements.lock pyproject.toml | $(BIN)/uv
	$(INSTALL) -r requirements.lock
	$(INSTALL) --no-deps --editable .
	@touch $@

.venv/.dev: requirements-dev.lock .venv/.run
	$(INSTALL) -r requirements-dev.lock
	@touch $@

# Superset supports Python 3.11 and 3.12.
SUPERSET_PYTHON ?= >=3.11,<3.13
.superset/.installed: configs/superset_demo/requirements.lock | $(BIN)/uv
	$(BIN)/uv venv --quiet --allow-existing --no-python-downloads --python '$(SUPERSET_PYTHON)' .superset/venv
	$(BIN)/uv pip install --quiet --python .superset/venv/bin/python --compile-bytecode -r $<
	@touch $@
