PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python --constraint constraints.txt
# A file's tests stay together, because they share servers.
PYTEST := $(BIN)/pytest --numprocesses 2 --dist loadfile
PROTOS := $(wildcard protos/smallarea/v1/*.proto) protos/build_hook.py

.PHONY: demo setup test lint format test-unit test-reference test-integration test-deploy \
	bench bench-national lock clean

demo: setup
	$(BIN)/smallarea demo

setup: .venv/.runtime

test: lint
	$(PYTEST)

test-unit test-reference test-integration test-deploy: test-%: .venv/.dev
	$(PYTEST) tests/$*

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/buf lint protos

format: .venv/.dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	$(BIN)/buf format --write protos

# SATSCAN names a SaTScan binary to run beside the scan.
bench: export SMALLAREA_REFERENCE_DATA ?= $(abspath ../shared/data)
bench: .venv/.dev
	$(INSTALL) --group bench
	$(BIN)/python benchmarks/study.py
	$(BIN)/python benchmarks/export_zip.py
	$(BIN)/python benchmarks/bym_spain.py
	$(BIN)/python benchmarks/filter_national.py
	$(BIN)/python benchmarks/scan_spain.py "$(SMALLAREA_REFERENCE_DATA)/spain/diseasepop.txt" \
		$(if $(SATSCAN),--satscan "$(SATSCAN)")
	$(BIN)/python benchmarks/worker_scaling.py
	$(BIN)/python benchmarks/load.py

bench-national: setup
	$(BIN)/python benchmarks/national.py $(AREAS)

lock: $(BIN)/uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		pyproject.toml --group dev --output-file constraints.txt

clean:
	rm -rf .venv libs/common/smallarea_common/v1 smallarea-demo

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"smallarea needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet uv

# Installing the package also generates the gRPC stubs.
.venv/.runtime: pyproject.toml constraints.txt $(PROTOS) | $(BIN)/uv
	$(INSTALL) --compile-bytecode --reinstall-package smallarea --editable .
	@touch $@

.venv/.dev: .venv/.runtime
	$(INSTALL) --group dev
	@touch $@
