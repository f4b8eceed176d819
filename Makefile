PYTHON ?= python3
BIN := .venv/bin
KERNELS := $(shell find tcliques -name '*.cpp' -o -name '*_kernel.py' -o -name '*.pxd' -o -name '*.h')

.PHONY: demo test lint derived sanitize tiny-benchmarks

demo: .venv/run
	$(BIN)/tcliques find --delta 5m --columns t,u,v,u.role,v.role --origin 2025-03-03 \
		--db demo.duckdb --replace < fixtures/ward.csv
	$(BIN)/tcliques query --db demo.duckdb --by mix --attribute role --limit 5

test: .venv/dev
	PYTHONHASHSEED=0 PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n auto --dist worksteal

lint: .venv/dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/mypy tests/api/users_script.py

derived: .venv/dev
	$(BIN)/python scripts/manpages.py
	$(BIN)/python scripts/stubs.py

sanitize: .venv/dev
	bash scripts/sanitize.sh

tiny-benchmarks: .venv/dev
	PYTHONDONTWRITEBYTECODE= $(BIN)/python -m benchmarks --tiny

$(BIN)/python:
	$(PYTHON) -m venv .venv

# Installing again is what rebuilds the compiled modules.
.venv/run: pyproject.toml setup.py $(KERNELS) | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/dev: pyproject.toml setup.py $(KERNELS) | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@ .venv/run
