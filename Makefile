PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest -q -n auto --maxprocesses 4
export DENO_NO_UPDATE_CHECK := 1
# Many images set this. Each process that the tests start would then compile every library that it imports.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo docs edit installed kernels lint lowest-versions pictures test test-all test-bounds test-bounds-quick

demo: .venv/.installed
	$(BIN)/railsim run scenarios/coast.yaml --out out

edit: .venv/.installed
	$(BIN)/railsim edit scenarios/coast.yaml

# Makes the manual's generated tables anew, and builds its site in site/.
docs: .venv/.installed-dev
	$(BIN)/python -m cogapp -r -P --verbosity=1 README.md docs/*/*.md
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --quiet
	@echo "Open site/index.html"

# Draws the manual's pictures anew, by running its examples.
pictures: .venv/.installed-dev
	RAILSIM_KEEP_PICTURES=1 $(PYTEST) tests/manual/test_examples.py tests/editor/page/test_first_line.py

test: .venv/.installed-dev
	$(MAKE) -j 2 --no-print-directory kernels lint test-bounds-quick
	$(BIN)/deno test --quiet --no-check tests/*/page
	$(PYTEST) -m "not thorough"

# With the tests that are marked `thorough`, and more examples for each property test.
test-all: .venv/.installed-dev
	$(MAKE) -j 2 --no-print-directory kernels lint test-bounds-quick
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
	NUMBA_BOUNDSCHECK=1 $(PYTEST) tests/planning tests/simulation tests/railway/test_physics.py tests/studies/test_stress.py

# The part of that whose kernels compile in seconds: running times, and the one-machine problem.
test-bounds-quick: .venv/.installed-dev
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest -q -p no:cacheprovider \
		tests/railway/test_physics.py::test_the_cost_of_a_stop_is_what_a_run_with_it_takes_longer \
		tests/planning/test_job_shops.py::test_the_one_machine_solver_equals_brute_force

# The editor, the README's commands and every example, from a wheel and from a git URL.
installed:
	PYTHON=$(PYTHON) .ci/installed

# The same, on the lowest versions that pyproject.toml allows.
lowest-versions:
	PYTHON=$(PYTHON) .ci/lowest-versions

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e .
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q --no-compile -e ".[dev]"
	touch $@ .venv/.installed
