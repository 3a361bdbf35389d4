PYTHON ?= python3
BIN := .venv/bin

.PHONY: run neural test check test-install bench

run: .venv/run-ready
	$(BIN)/genomator-tuner serve $(ARGS)

neural: .venv/installed
	$(BIN)/pip install -q -e ".[neural]"

test: .venv/dev-ready
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist worksteal $(ARGS)

check: .venv/dev-installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

test-install: .venv/dev-installed
	$(BIN)/pytest -q tests/browser/installed.py

bench: .venv/dev-ready
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Python 3.11 or later is needed. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	@echo "Installing into .venv and compiling the engine. This takes a few minutes, once."
	$(BIN)/pip install -q -e .
	@touch $@

.venv/run-ready: .venv/installed
	$(BIN)/python -m genomator_app.dashboard.warm_up
	@touch $@

.venv/dev-installed: .venv/installed
	$(BIN)/pip install -q -e ".[dev]"
	@touch $@

.venv/dev-ready: .venv/dev-installed .venv/run-ready
	@touch $@
