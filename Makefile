PYTHON ?= python3

# Two environments: the source as it stands, and a copy compiled by mypyc.
DEVELOPMENT := .venv
COMPILED := .venv-compiled
SOURCES := $(shell find compiler server -name '*.py' -o -name '*.cix')

.PHONY: test test-compiled compiled lint clean

test: $(DEVELOPMENT)/installed
	$(DEVELOPMENT)/bin/pytest -n auto $(ARGS)

test-compiled: compiled
	$(COMPILED)/bin/cix --version | grep compiled
	$(COMPILED)/bin/pytest -n auto $(ARGS)

compiled: $(COMPILED)/installed

lint: $(DEVELOPMENT)/installed
	$(DEVELOPMENT)/bin/ruff check .
	$(DEVELOPMENT)/bin/ruff format --check .
	$(DEVELOPMENT)/bin/mypy
	$(DEVELOPMENT)/bin/lint-imports

clean:
	rm -rf $(DEVELOPMENT) $(COMPILED) build dist

$(DEVELOPMENT)/installed: pyproject.toml
	$(PYTHON) -m venv $(DEVELOPMENT)
	$(DEVELOPMENT)/bin/pip install --quiet --editable '.[test,lint]'
	touch $@

$(COMPILED)/installed: pyproject.toml setup.py $(SOURCES)
	$(PYTHON) -m venv $(COMPILED)
	rm -rf build
	$(COMPILED)/bin/pip install --quiet '.[test]'
	touch $@
