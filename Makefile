PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/pip install --quiet --constraint envs/requirements.txt --editable

.PHONY: run test lint benchmark settings-reference

run: $(VENV)/installed
	$(BIN)/forepool run

test: lint
	$(BIN)/pytest --numprocesses 2 --dist loadfile

lint: $(VENV)/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# statsforecast needs an older pandas, so it gets an environment of its own.
benchmark: $(VENV)/installed .venv-peers/installed
	$(BIN)/python benchmarks/study_cost.py --peer-python .venv-peers/bin/python

settings-reference: $(VENV)/installed
	sed -i.old '/^|/d' config/README.md && rm config/README.md.old
	$(BIN)/python -c 'from forepool._settings import reference_table as t; print(t(), end="")' >> config/README.md

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml envs/requirements.txt | $(BIN)/pip
	$(INSTALL) .
	touch $@

$(VENV)/installed-test: pyproject.toml envs/requirements.txt | $(BIN)/pip
	$(INSTALL) '.[test]'
	touch $@ $(VENV)/installed

.venv-peers/installed:
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install --quiet statsforecast==2.1.1
	touch $@
