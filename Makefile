PYTHON ?= python3
BIN := .venv/bin
WORKERS ?= 2
# The quick tier: the core of each layer.
QUICK := app/test_charts.py attacks/test_against_naive.py attacks/test_planted_leaks.py cohort engine lesson \
	metrics/test_analyses.py metrics/test_planted_leaks.py reading/test_filters.py reading/test_second_pass.py \
	release/test_share.py reverse saved search/test_boundary.py search/test_recommendation.py support verdict/test_limits.py

.PHONY: run neural test test-quick check test-install bench

run: .venv/run-ready
	$(BIN)/genomator-tuner serve $(ARGS)

neural: .venv/installed
	$(BIN)/pip install -q -e ".[neural]"

test: .venv/dev-ready
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n $(WORKERS) --dist worksteal $(ARGS)

test-quick:
	@$(MAKE) --no-print-directory test ARGS="$(addprefix tests/,$(QUICK)) $(ARGS)"

check: .venv/dev-installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	npx --yes @biomejs/biome@2.6.11 ci --error-on-warnings

test-install: .venv/dev-ready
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

# uv takes seconds where pip takes minutes, and the install test shares its cache.
.venv/dev-installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q uv
	$(BIN)/uv pip install -q --python $(BIN)/python -e ".[dev]"
	@touch .venv/installed $@

.venv/dev-ready: .venv/dev-installed
	@$(MAKE) --no-print-directory .venv/run-ready
	@touch $@
