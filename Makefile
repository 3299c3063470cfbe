PYTHON ?= python3

# Two environments: the source as it stands, and a copy compiled by mypyc.
DEVELOPMENT := .venv
COMPILED := .venv-compiled
SOURCES := $(shell find compiler server -name '*.py' -o -name '*.cix' -o -name '*.toml')

.PHONY: demo bench test test-compiled test-editors compiled lint clean

demo: $(DEVELOPMENT)/installed
	@$(DEVELOPMENT)/bin/python examples/demo.py

test: $(DEVELOPMENT)/installed
	$(DEVELOPMENT)/bin/pytest -n auto $(ARGS)

test-compiled: compiled
	$(COMPILED)/bin/cix --version | grep compiled
	$(COMPILED)/bin/pytest -n auto $(ARGS)

test-editors: $(DEVELOPMENT)/installed
	$(PYTHON) tests/editors/install.py
	$(DEVELOPMENT)/bin/pytest tests/editors $(ARGS)

compiled: $(COMPILED)/installed

bench: compiled
	$(COMPILED)/bin/pip install --quiet 'matplotlib>=3.8'
	$(COMPILED)/bin/python -m benchmarks.race --plot docs/images/latency.png
	$(COMPILED)/bin/python -m benchmarks.typing_cost
	$(COMPILED)/bin/python -m benchmarks.building
	$(COMPILED)/bin/python -m benchmarks.emulators
	$(COMPILED)/bin/python -m benchmarks.code_quality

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
	rm -rf build dist
	$(COMPILED)/bin/pip wheel --quiet --no-deps --wheel-dir dist .
	$(COMPILED)/bin/pip uninstall --quiet --yes cix
	$(COMPILED)/bin/pip install --quiet "$$(echo dist/*.whl)[test]"
	touch $@
