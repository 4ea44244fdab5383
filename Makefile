PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint benchmark reproduce

run: .venv/runs
	$(BIN)/python cli.py serve $(ARGS)

test: .venv/tests
	$(BIN)/python -m pytest $(ARGS)

lint: .venv/tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/tests
	$(BIN)/pip install --quiet -r benchmarks/requirements.txt
	$(BIN)/python -m benchmarks $(ARGS)

reproduce: .venv/runs
	$(BIN)/python -m scripts.reproduce $(ARGS)

.venv/runs: requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements.txt
	touch $@

.venv/tests: .venv/runs requirements-dev.txt
	$(BIN)/pip install --quiet -r requirements-dev.txt
	touch $@
