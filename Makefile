PYTHON ?= python3
BIN := .venv/bin
PLAIN := .venv/.plain
READY := .venv/.ready
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e

.PHONY: demo test test-slow lint bench soak soak-kiosk picture install

demo: $(PLAIN)
	$(BIN)/blockline demo

test: $(READY)
	$(BIN)/pytest -n 4 --dist worksteal -m "not slow" $(ARGS)

test-slow: $(READY) node_modules
	$(BIN)/pytest -n 4 --dist worksteal -m slow $(ARGS)

lint: $(READY) node_modules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32
	$(BIN)/lint-imports --no-cache
	npx --no-install eslint --max-warnings 0 blockline/web/static

bench: $(READY)
	$(BIN)/python -m tools.bench

soak: $(READY)
	$(BIN)/python -m tools.soak $(ARGS)

soak-kiosk: $(READY)
	$(BIN)/python -m tools.kiosk_soak $(ARGS)

picture: $(READY)
	$(BIN)/python -m tools.picture

install: $(READY)

$(PLAIN): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(INSTALL) .
	touch $@

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(INSTALL) ".[dev]"
	touch $(PLAIN) $@

node_modules: package.json
	npm install --silent --no-package-lock --no-audit --no-fund
	touch $@
