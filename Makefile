PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.installed

.PHONY: env run test lint wheel-test bench

env: $(READY)

$(READY): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@

run: $(READY)
	$(BIN)/railrisk build --db data/db
	$(BIN)/railrisk query petrol --db data/db --local-speed 80 --local-switches 1 --track-layout multiple
	$(BIN)/railrisk screen --db data/db --speeds data/example/speeds.csv \
		--switches data/example/switches.csv --traffic data/example/traffic.csv \
		--out out/example.xlsx --report out/example.html

test: $(READY)
	$(BIN)/python -m pytest -n auto --maxprocesses 4

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

wheel-test:
	$(PYTHON) .ci/try_wheel.py

# BENCH picks some of the benchmarks, as in: make bench BENCH="point query"
bench: $(READY)
	$(BIN)/python -m benchmarks $(BENCH)
