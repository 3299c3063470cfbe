PYTHON ?= python3
EXTENSION := vscode-extension

# Three environments: the source as it stands, a copy compiled by mypyc, and the source with its oldest dependencies.
DEVELOPMENT := .venv
COMPILED := .venv-compiled
OLDEST := .venv-oldest
WINDOWS := .tools/windows
ACTIONLINT := .tools/actionlint
SOURCES := $(shell find compiler server -name '*.py' -o -name '*.cix' -o -name '*.toml')
BENCHMARKS := race typing_cost long_functions long_lines hovers edits building emulators debugging memory_checks
BENCHMARKS += tracing counting code_quality planted_bugs workspaces searches

.PHONY: demo bench fuzz compiled vsix dist lint lint-extension lint-workflows clean
.PHONY: test test-compiled test-oldest test-editors test-windows test-packaging

demo: $(DEVELOPMENT)/installed
	@$(DEVELOPMENT)/bin/python examples/demo.py

# Where Python is told to keep no bytecode, each process that a test starts would compile the source again.
test: $(DEVELOPMENT)/installed
	$(DEVELOPMENT)/bin/python -m compileall -q compiler server
	$(DEVELOPMENT)/bin/pytest -n auto $(ARGS)

test-compiled: compiled
	$(COMPILED)/bin/cix --version | grep compiled
	$(COMPILED)/bin/pytest -n auto $(ARGS)

# The tests that reach a dependency: the server's, which also run programs, and those of files' encodings.
test-oldest: $(OLDEST)/installed
	$(OLDEST)/bin/pytest -n auto tests/server tests/cli/test_ordinary_files.py $(ARGS)

test-editors: $(DEVELOPMENT)/editors vsix
	$(PYTHON) tests/editors/install.py
	$(DEVELOPMENT)/bin/pytest --timeout 900 tests/editors $(ARGS)

# Under Wine, the tests of what can differ on Windows. With ARGS, any others.
test-windows: $(WINDOWS)/installed
	tests/windows/wine python -m pytest -n 2 $(or $(ARGS),@tests/windows/selection.txt)

test-packaging: $(DEVELOPMENT)/installed
	$(DEVELOPMENT)/bin/pytest tests/packaging $(ARGS)

compiled: $(COMPILED)/installed

# The compiled wheel for this Python; the plain wheel and the source archive, which the extension carries; the extension.
dist: compiled vsix
	rm -rf dist
	mkdir dist
	cp $(COMPILED)/wheel/*.whl $(EXTENSION)/dist/package/cix-* $(EXTENSION)/cix.vsix dist

vsix: $(EXTENSION)/node_modules/installed
	cd $(EXTENSION) && npm run --silent package

# One that misses its target fails, but the others still run.
bench: compiled
	$(COMPILED)/bin/pip install --quiet 'matplotlib>=3.8'
	$(MAKE) --keep-going --jobs=1 $(BENCHMARKS:%=bench-%)

bench-race: OPTIONS := --plot docs/images/latency.png
bench-%: compiled
	$(COMPILED)/bin/python -m benchmarks.$* $(OPTIONS)

fuzz: $(DEVELOPMENT)/installed compiled
	$(DEVELOPMENT)/bin/pip install --quiet 'atheris>=2.3'
	$(DEVELOPMENT)/bin/python -m tests.fuzz.campaign $(ARGS)
	$(COMPILED)/bin/python -m tests.fuzz.campaign $(ARGS)

lint: $(DEVELOPMENT)/installed
	$(DEVELOPMENT)/bin/ruff check .
	$(DEVELOPMENT)/bin/ruff format --check .
	$(DEVELOPMENT)/bin/mypy
	$(DEVELOPMENT)/bin/mypy --platform win32 --cache-dir .mypy_cache/win32 -m cix.cli.tty -m cix_lsp.processes
	$(DEVELOPMENT)/bin/lint-imports

lint-extension: $(EXTENSION)/node_modules/installed
	cd $(EXTENSION) && npm run --silent lint

lint-workflows: $(ACTIONLINT)/installed
	$(ACTIONLINT)/bin/actionlint .github/workflows/*.yml

clean:
	rm -rf $(DEVELOPMENT) $(COMPILED) $(OLDEST) $(WINDOWS) $(ACTIONLINT) build dist $(EXTENSION)/dist $(EXTENSION)/.venv $(EXTENSION)/node_modules $(EXTENSION)/cix.vsix

$(DEVELOPMENT)/installed: pyproject.toml
	$(PYTHON) -m venv $(DEVELOPMENT)
	$(DEVELOPMENT)/bin/pip install --quiet --editable '.[test,lint]'
	touch $@

$(COMPILED)/installed: pyproject.toml setup.py $(SOURCES)
	$(PYTHON) -m venv $(COMPILED)
	rm -rf build $(COMPILED)/wheel
	CIX_COMPILED=1 $(COMPILED)/bin/pip wheel --quiet --no-deps --wheel-dir $(COMPILED)/wheel .
	$(COMPILED)/bin/pip uninstall --quiet --yes cix
	$(COMPILED)/bin/pip install --quiet "$$(echo $(COMPILED)/wheel/*.whl)[test]"
	touch $@

$(OLDEST)/installed: pyproject.toml .ci/lowest-versions
	$(PYTHON) -m venv $(OLDEST)
	$(OLDEST)/bin/python .ci/lowest-versions > $(OLDEST)/constraints.txt
	$(OLDEST)/bin/pip install --quiet --constraint $(OLDEST)/constraints.txt --editable '.[test]'
	touch $@

$(DEVELOPMENT)/editors: $(DEVELOPMENT)/installed
	$(DEVELOPMENT)/bin/pip install --quiet --editable '.[editors]'
	touch $@

$(WINDOWS)/installed: pyproject.toml tests/windows/wine
	tests/windows/wine install
	touch $@

$(ACTIONLINT)/installed:
	micromamba create --yes --quiet --prefix "$(CURDIR)/$(ACTIONLINT)" --channel conda-forge actionlint
	touch $@

$(EXTENSION)/node_modules/installed: $(EXTENSION)/package-lock.json
	cd $(EXTENSION) && npm ci --no-audit --no-fund
	touch $@
