PYTHON ?= python3
VENV ?= .venv
RELEASE := $(VENV)-release
RELEASE_COMMIT := e7891f7
BIN := $(VENV)/bin
INSTALL := $(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python
COMPILE := $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate
WEB_TOOLS := tests/web/tools/node_modules

.PHONY: serve install test lint lint-page bench openapi pin

serve: install
	$(BIN)/hydrocost serve $(ARGS)

install: $(VENV)/.installed

test: $(VENV)/.installed-dev
	OMP_NUM_THREADS=1 $(BIN)/pytest -n 3 --dist worksteal $(ARGS)

lint: $(VENV)/.installed-dev lint-page
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lint-page: $(WEB_TOOLS)/.installed
	$(WEB_TOOLS)/.bin/biome check --error-on-warnings
	$(WEB_TOOLS)/.bin/openapi-typescript docs/openapi.json --default-non-nullable=false -o $(WEB_TOOLS)/.api.d.ts
	$(WEB_TOOLS)/.bin/tsc -p tests/web/tools

# The baselines start from bytecode, so an edited source must not be compiled at each start.
bench: $(VENV)/.installed-dev $(VENV)-mlflow/.installed $(RELEASE)/.installed
	@$(BIN)/python -m compileall -q app
	@$(BIN)/python -m benchmarks --mlflow $(VENV)-mlflow --release $(RELEASE) $(ARGS)

openapi: install
	$(BIN)/python -m scripts.write_openapi > docs/openapi.json

pin: $(BIN)/uv
	$(COMPILE) pyproject.toml --extra gis --group dev -o requirements-dev.txt
	$(COMPILE) pyproject.toml --extra gis -c requirements-dev.txt -o requirements.txt

$(BIN)/uv:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet uv

$(VENV)/.installed: pyproject.toml requirements.txt | $(BIN)/uv
	$(INSTALL) -r requirements.txt -e .
	$(BIN)/python -m compileall -q app
	touch $@

$(VENV)/.installed-dev: $(VENV)/.installed requirements-dev.txt
	$(INSTALL) -r requirements-dev.txt
	touch $@

$(WEB_TOOLS)/.installed: tests/web/tools/package-lock.json
	npm ci --prefix tests/web/tools --no-audit --no-fund
	touch $@

# MLflow is only a baseline for the benchmarks, and its pins differ from ours.
$(VENV)-mlflow/.installed: benchmarks/mlflow-requirements.txt | $(BIN)/uv
	$(BIN)/uv venv --quiet --allow-existing --python $(BIN)/python $(VENV)-mlflow
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(VENV)-mlflow -r $<
	touch $@

# Release 0.1.0 is a baseline too, with its own pins. It comes from this repository's history.
$(RELEASE)/.installed: | $(BIN)/uv
	mkdir -p $(RELEASE)
	git archive $(RELEASE_COMMIT) | tar -x -C $(RELEASE)
	$(BIN)/uv venv --quiet --allow-existing --python $(BIN)/python $(RELEASE)/.venv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(RELEASE)/.venv \
		-r $(RELEASE)/requirements-dev.txt -e $(RELEASE)
	$(RELEASE)/.venv/bin/python -m compileall -q $(RELEASE)/app
	touch $@
