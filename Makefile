PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest -q -n auto --maxprocesses 4
export DENO_NO_UPDATE_CHECK := 1
# Many images set this. Each process that the tests start would then compile every library that it imports.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo edit kernels lint test test-all test-bounds

demo: .venv/.installed
	$(BIN)/railsim run scenarios/coast.yaml --out out

edit: .venv/.installed
	$(BIN)/railsim edit scenarios/coast.yaml

test: .venv/.installed-dev
	$(MAKE) -j 2 --no-print-directory kernels lint
	$(BIN)/deno test --quiet --no-check tests/*/page
	$(PYTEST) -m "not thorough"

# With the tests that are marked `thorough`, and more examples for each property test.
test-all: .venv/.installed-dev
	$(MAKE) -j 2 --no-print-directory kernels lint
	$(BIN)/deno test --quiet --no-check tests/*/page
	HYPOTHESIS_PROFILE=$${HYPOTHESIS_PROFILE:-thorough} $(PYTEST)

# Compiles most kernels once, which each of pytest's processes would otherwise do for itself.
kernels: .venv/.installed
	$(BIN)/railsim compare scenarios/junction.yaml --method sct,search --dispatch first-come --iterations 2000 >/dev/null

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/deno lint --quiet
	$(BIN)/deno fmt --quiet --check
	$(BIN)/deno check --quiet railsim/*/page/*.js

# The kernels' tests, with every index checked.
test-bounds: .venv/.installed-dev
	NUMBA_BOUNDSCHECK=1 $(PYTEST) tests/planning tests/simulation

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e .
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q --no-compile -e ".[dev]"
	touch $@ .venv/.installed
