PYTHON ?= python3
BIN := .venv/bin

.PHONY: install quick test lint cluster-test

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

quick: install
	$(BIN)/horda-jobs run --recipe quick --out datasets/quick

test: install
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

cluster-test: install
	tests/cluster/two_hosts.sh
