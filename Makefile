PYTHON ?= python3
BIN := .venv/bin
OLDEST := .venv-oldest
PYTEST = $(BIN)/python -m pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder $(PYTEST_FLAGS)

.PHONY: install quick test test-library test-oldest lint cluster-test

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet $(PIP_FLAGS) --constraint constraints.txt --editable '.[dev]'
	touch $@

quick: install
	$(BIN)/horda-jobs run --recipe quick --out datasets/quick

test: install
	$(PYTEST)

test-library: install
	$(PYTEST) tests/library tests/joblists tests/outputs tests/shops tests/factories tests/guides/test_passes.py

# With each direct dependency at its lower bound.
test-oldest:
	$(PYTHON) -m venv --clear $(OLDEST)
	sed -n '/^dependencies/,/^]/s/^ *"\([a-z0-9-]*\)[^>]*>=\([0-9.]*\).*/\1==\2/p' pyproject.toml > $(OLDEST)/bounds.txt
	$(OLDEST)/bin/python -m pip install --quiet $(PIP_FLAGS) --constraint $(OLDEST)/bounds.txt --editable '.[dev]'
	$(OLDEST)/bin/python -m pytest $(PYTEST_FLAGS) tests/library tests/joblists tests/outputs tests/shops tests/factories
	$(OLDEST)/bin/horda-jobs run --recipe quick --out $(OLDEST)/quick

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

cluster-test: install
	tests/cluster/two_hosts.sh
