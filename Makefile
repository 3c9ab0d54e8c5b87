# Each target sets up what it needs in .venv, and again whenever pyproject.toml changes.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
KERNEL_TESTS := tests/memetic

.PHONY: demo test lint
.NOTPARALLEL:

demo: $(VENV)/installed
	$(BIN)/cobotshop solve --example --time 20

# Numba checks no index unless told to, so the kernels' tests run a second time with the checks on.
test: $(VENV)/installed-dev
	$(BIN)/pytest --numprocesses 2 --dist worksteal
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest --numprocesses 2 --dist loadfile $(KERNEL_TESTS)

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

$(VENV)/installed-dev: pyproject.toml | $(BIN)/pip
	@echo "Installing cobotshop and its test tools into $(VENV), which takes a minute or two."
	$(INSTALL) --editable ".[dev]"
	@touch $@ $(VENV)/installed
