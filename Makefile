# Each target sets up what it needs in .venv, and again whenever pyproject.toml changes.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
KERNEL_TESTS := tests/memetic
LOWEST ?= $(VENV)/lowest
# These tests lean most on other libraries: tables, logs, mining, a solve with its report, CP-SAT and Dask.
LOWEST_TESTS := tests/eventlogs tests/shopfloor/test_routing_tables.py tests/shopfloor/test_schedule_sheets.py \
	tests/mining/test_bottlenecks.py tests/mining/test_patterns.py \
	tests/cobotshop/test_from_log.py tests/cobotshop/test_mine_command.py tests/cobotshop/test_solve_command.py \
	tests/cobotshop/exact/test_line_cp.py tests/cobotshop/studies/analysis \
	tests/cobotshop/studies/test_running.py::test_a_dask_cluster_finishes_a_study_though_a_worker_is_killed

.PHONY: demo app test test-lowest lint
.NOTPARALLEL:

demo: $(VENV)/installed
	$(BIN)/cobotshop solve --example week --time 20

app: $(VENV)/installed-app
	$(BIN)/cobotshop serve

# Numba checks no index unless told to, so the kernels' tests run a second time with the checks on.
# That run compiles everything again, and takes less time to do so with less optimisation.
test: $(VENV)/installed-dev
	$(BIN)/cobotshop compile
	$(BIN)/pytest --numprocesses 2 --dist worksteal
	NUMBA_BOUNDSCHECK=1 NUMBA_OPT=1 $(BIN)/pytest --numprocesses 2 --dist loadfile $(KERNEL_TESTS)

test-lowest: $(LOWEST)/installed
	$(LOWEST)/bin/python -m pytest -p no:cacheprovider $(LOWEST_TESTS)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/pip
	@echo "Installing cobotshop into $(VENV), which takes a minute or two."
	$(INSTALL) --editable .
	@touch $@

$(VENV)/installed-app: pyproject.toml | $(BIN)/pip
	@echo "Installing cobotshop and its web app into $(VENV), which takes a minute or two."
	$(INSTALL) --editable ".[app]"
	@touch $@ $(VENV)/installed

$(VENV)/installed-dev: pyproject.toml | $(BIN)/pip
	@echo "Installing cobotshop and its test tools into $(VENV), which takes a minute or two."
	$(INSTALL) --editable ".[dev]"
	@touch $@ $(VENV)/installed $(VENV)/installed-app

# This environment has the lowest version of each dependency that pyproject.toml allows.
$(LOWEST)/installed: pyproject.toml .ci/lowest.py | $(BIN)/pip
	$(BIN)/python -m venv --without-pip $(LOWEST)
	$(BIN)/python .ci/lowest.py > $(LOWEST)/constraints.txt
	$(BIN)/python -m pip --python $(LOWEST)/bin/python install --quiet --disable-pip-version-check \
		--constraint $(LOWEST)/constraints.txt --editable ".[exact,cluster]" pytest hypothesis
	@touch $@
