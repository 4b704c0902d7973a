PYTHON ?= python3
# The folder of real graphs that `bench` and `papers` read; docs/figures.md lists them.
DATA ?= ../shared/data
BIN := .venv/bin

.PHONY: demo test lint bench papers constraints

demo: .venv/.product
	@$(BIN)/walkcount demo

test: .venv/.tools
	$(BIN)/pytest -n auto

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

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "walkcount needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	@touch $@

.venv/.tools: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[dev]'
	@touch $@ .venv/.product
