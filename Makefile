PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python --constraint constraints.txt
# A file's tests stay together, because they share servers. In order of name, the slow come first.
PYTEST := $(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder
# .ci/run empties it, and Python then compiles only what the tests import.
BYTECODE := --compile-bytecode
# The unit tests that test-quick leaves out: they draw, load or simulate many times over.
SLOW := export/test_maps export/test_masked_exports export/test_zip \
	extraction/test_added_rows extraction/test_case_flow extraction/test_counting_properties \
	extraction/test_evidence extraction/test_left_out extraction/test_loading \
	sdk/test_init_and_check simulation/test_calibration \
	statistics/test_bayes statistics/test_masking_audit statistics/test_meta_analysis
# What test-python runs, if not everything.
ONLY :=
PROTOS := $(wildcard protos/smallarea/v1/*.proto) protos/build_hook.py
WEB := web
CLIENT := $(filter-out %/node_modules %/src %/__pycache__,$(wildcard $(WEB)/*)) \
	$(shell find $(WEB)/src -type f ! -name schema.d.ts)
NPM := cd $(WEB) && "$(CURDIR)/$(BIN)/python" node.py
TWO_AT_ONCE := --no-print-directory --jobs 2

# The tests start hundreds of processes, and each would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo setup test test-quick test-python test-web test-unit test-reference test-integration \
	test-deploy test-browser lint lint-python lint-web format types dev bench bench-national \
	pictures lock clean programs

demo: setup
	$(BIN)/smallarea demo

setup: .venv/.runtime

# The other checks take turns beside Python's tests, which often wait for a server.
test: types
	@$(MAKE) $(TWO_AT_ONCE) test-python lint-python lint-web test-web

test-quick: $(WEB)/node_modules/.installed
	@$(MAKE) $(TWO_AT_ONCE) test-python test-web \
		ONLY="tests/unit $(SLOW:%=--ignore tests/unit/%.py)"

test-python: $(WEB)/node_modules/.installed
	$(PYTEST) $(ONLY)

test-web: $(WEB)/node_modules/.installed
	$(NPM) test --silent --if-present

test-unit test-reference test-integration test-deploy: test-%: programs
	$(PYTEST) tests/$*

test-browser: $(WEB)/node_modules/.installed
	$(PYTEST) tests/browser

lint: types
	@$(MAKE) $(TWO_AT_ONCE) lint-python lint-web

lint-python:
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/buf lint protos

lint-web:
	$(NPM) run --silent lint

format: $(WEB)/node_modules/.installed
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	$(BIN)/buf format --write protos
	$(NPM) run --silent format -- --log-level warn

# The client's types for the API, from the gateway's own schema.
types: $(WEB)/node_modules/.installed
	$(BIN)/python -m smallarea_gateway.api.schema > .venv/openapi.json
	$(NPM) run --silent types -- "$(CURDIR)/.venv/openapi.json"

# The client, reloaded as it is edited, in front of a running `smallarea serve`.
dev: types
	$(NPM) run dev

# SATSCAN names a SaTScan binary to run beside the scan.
bench: export SMALLAREA_REFERENCE_DATA ?= $(abspath ../shared/data)
bench: programs
	$(INSTALL) --group bench
	$(BIN)/python benchmarks/suite.py $(if $(SATSCAN),--satscan "$(SATSCAN)")

# DATA names a folder in which the generated countries are kept for the next run.
bench-national: setup
	$(BIN)/python benchmarks/national.py $(AREAS) $(if $(DATA),--data "$(DATA)")

pictures: .venv/.dev
	PYTHONPATH=tests $(BIN)/python docs/pictures.py

lock: $(BIN)/uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		pyproject.toml --group dev --group programs --output-file constraints.txt

clean:
	rm -rf .venv libs/common/smallarea_common/v1 smallarea-demo $(WEB)/node_modules \
		$(WEB)/src/api/schema.d.ts services/gateway/smallarea_gateway/client

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"smallarea needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet uv

# Installing the package also generates the gRPC stubs and bundles the web client.
.venv/.runtime: pyproject.toml constraints.txt hatch_build.py $(PROTOS) $(CLIENT) | $(BIN)/uv
	$(INSTALL) $(BYTECODE) --reinstall-package smallarea --editable .
	@touch $@

.venv/.dev: .venv/.runtime
	$(INSTALL) --group dev
	@touch $@

# Asked each time, because the machine's own programs may have gone since.
programs: .venv/.dev
	@wheels=$$($(BIN)/python -P tests/support/programs.py) && \
		if [ -n "$$wheels" ]; then $(INSTALL) $$wheels; fi

$(WEB)/node_modules/.installed: $(WEB)/package-lock.json | programs
	$(NPM) ci --include=dev --prefer-offline --loglevel error
	@touch $@
