PYTHON ?= python3
BIN := .venv/bin
PYTEST = $(BIN)/python -m pytest --numprocesses 2 --dist loadfile $(PYTEST_FLAGS)

.PHONY: install quick test test-slow test-library test-indices lint cluster-test

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet $(PIP_FLAGS) --constraint constraints.txt --editable '.[dev]'
	touch $@

quick: install
	$(BIN)/horda-jobs run --recipe quick --out datasets/quick

test: install
	$(PYTEST) -m "not slow"

test-slow: install
	$(PYTEST) -m slow

test-library: install
	$(PYTEST) tests/library tests/joblists

test-indices: install
	NUMBA_BOUNDSCHECK=1 $(PYTEST) -m "kernels and not skipif" tests/library tests/training/test_training_batches.py

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

cluster-test: install
	tests/cluster/two_hosts.sh
