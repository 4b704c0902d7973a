PYTHON ?= python3
# The folder of real graphs that `bench` and `papers` read; docs/figures.md lists them.
DATA ?= data
BIN := .venv/bin
# Where `test-real` installs its servers.
REAL ?= .real

.PHONY: demo test test-long test-real lint bench papers constraints

demo: .venv/.product
	@$(BIN)/walkcount demo

test: .venv/.tools
	$(BIN)/pytest -n auto --dist loadfile

test-long: .venv/.tools
	$(BIN)/pytest -n auto -m long

# Needs Linux, PostgreSQL and a C++ compiler; docs/reference/real-servers.md has the rest.
test-real: .venv/.tools $(REAL)/.installed
	WALKCOUNT_REAL=$(REAL) tests-real/isolated.sh $(BIN)/pytest tests-real -o pythonpath=". tests-real"

lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

bench: .venv/.product
	$(BIN)/python -m benchmarks $(DATA) $(ONLY)

papers: .venv/.product
	$(BIN)/python -m benchmarks.papers $(DATA)

# Needs uv. Pins hold for every platform and every supported Python.
constraints:
	uv pip compile --quiet --universal --python-version 3.11 --all-extras --upgrade \
		--no-annotate --no-header --no-emit-package walkcount pyproject.toml -o constraints.txt

$(REAL)/.installed: tests-real/package-lock.json tests-real/install.sh
	tests-real/install.sh $(REAL)
	@touch $@

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "walkcount needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	@touch $@

.venv/.tools: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[dev]'
	@touch $@ .venv/.product
