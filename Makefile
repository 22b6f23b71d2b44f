PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
# Containers often have no other user, and JupyterLab will not start as root unless told to.
ROOT_FLAG := $(if $(filter 0,$(shell id -u)),--allow-root)

.PHONY: lab test test-install lint benchmark notebooks

lab: $(INSTALLED)
	$(BIN)/mmodlab lab $(ROOT_FLAG) $(FLAGS)

test: $(INSTALLED)
	@# BLAS's idle threads would spin on the other process's core.
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

test-install: $(INSTALLED)
	$(BIN)/pytest -m install

lint: $(INSTALLED)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: $(INSTALLED)
	@missed=0; for script in benchmarks/*.py; do \
		echo "$$script"; $(BIN)/python $$script || missed=1; done; exit $$missed

notebooks: $(INSTALLED)
	$(BIN)/python tools/refresh_notebooks.py

$(INSTALLED): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("mmodlab needs Python 3.11 or newer. Name one, as in: make lab PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --constraint constraints.txt --editable ".[dev]"
	@# OpenCASCADE is built for fewer systems than the rest. In CI, its tests fail without it.
	$(BIN)/python -m pip install --constraint constraints.txt --editable ".[step]" \
		|| echo "OpenCASCADE could not be installed. Everything works but reading STEP."
	touch $@
