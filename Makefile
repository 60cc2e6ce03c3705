# Each target sets up what it needs in .venv. PYTHON must be 3.11 or newer.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint lock wheels

run: .venv/run-ready
	$(BIN)/blockshop-dashboard $(ARGS)

test: .venv/dev-ready
	$(BIN)/python -m sched_core.warm_up
	$(BIN)/pytest -n 2 --dist loadgroup $(ARGS)

lint: .venv/dev-ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Keeps the versions that still fit pyproject.toml. ARGS=--upgrade takes the newest.
lock:
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --extra dev --no-annotate \
		--custom-compile-command "make lock" --output-file constraints.txt pyproject.toml $(ARGS)

# Fails if a tested version has no wheel for that system. It installs nothing.
SYSTEM ?= x86_64-pc-windows-msvc
VERSION ?= 3.13
wheels: .venv/dev-ready
	$(BIN)/uv pip install --quiet --dry-run --target .venv/nowhere --only-binary :all: \
		-r pyproject.toml -c constraints.txt --python-platform $(SYSTEM) --python-version $(VERSION)

.venv/run-ready: pyproject.toml constraints.txt
	$(PYTHON) install.py
	touch $@

.venv/dev-ready: pyproject.toml constraints.txt
	$(PYTHON) install.py dev
	touch $@ .venv/run-ready
