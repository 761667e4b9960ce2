PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
OLDEST ?= $(VENV)/oldest
BASELINE ?= 64dc737

.PHONY: demo test test-oldest lint docs bench fuzz

demo: $(VENV)/installed
	$(BIN)/usp demo

test: $(VENV)/installed-dev
	$(BIN)/python -m pytest -n auto --dist loadgroup

# The tests, or those in TESTS, with every dependency at its lower bound in pyproject.toml.
test-oldest: $(OLDEST)/installed
	$(OLDEST)/bin/python -m pytest $(or $(TESTS),-n auto)

lint: $(VENV)/installed-dev node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	node_modules/.bin/biome ci
	node_modules/.bin/tsc

# The site, in build/site. Any warning, such as a broken link, fails it.
docs: $(VENV)/installed-docs
	rm -rf build/site
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs . build/site

# It also times the commit BASELINE, which gets an environment of its own.
bench: $(VENV)/installed-bench $(VENV)/$(BASELINE)/installed
	$(BIN)/python -m compileall -q src
	BASELINE_BIN='$(abspath $(VENV)/$(BASELINE)/bin)' $(BIN)/python benchmarks/run.py $(ONLY)

fuzz: $(VENV)/installed-dev
	$(BIN)/python scripts/fuzz.py

node_modules/.installed: package.json
	npm install --silent --no-package-lock --no-audit --no-fund
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml $(wildcard docs/man/*.md) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/installed-dev: pyproject.toml $(wildcard docs/man/*.md) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/installed

$(VENV)/installed-docs: $(VENV)/installed
	$(BIN)/python -m pip install --quiet --editable '.[docs]'
	touch $@

$(VENV)/installed-bench: $(VENV)/installed-dev
	$(BIN)/python -m pip install --quiet --editable '.[bench]'
	touch $@

$(VENV)/$(BASELINE)/installed:
	$(PYTHON) -m venv --clear $(@D)
	git archive --prefix=source/ $(BASELINE) | tar -x -C $(@D)
	$(@D)/bin/python -m pip install --quiet $(@D)/source
	touch $@

$(OLDEST)/installed: pyproject.toml scripts/lower_bounds.py
	$(PYTHON) -m venv --clear $(OLDEST)
	$(OLDEST)/bin/python scripts/lower_bounds.py >$(OLDEST)/bounds.txt
	$(OLDEST)/bin/python -m pip install --quiet --constraint $(OLDEST)/bounds.txt --editable '.[dev]'
	touch $@
