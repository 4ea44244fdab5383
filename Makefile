PYTHON ?= python3
BIN := .venv/bin

# uv installs in a fraction of pip's time, but pip knows a site's own package index.
INSTALL = $(BIN)/uv pip install --quiet --python $(BIN)/python -r $(1) \
	|| $(BIN)/pip install --quiet -r $(1)

# Without bytecode on disk, every server and job starts seconds later.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test quick lint kernels benchmark reproduce

run: .venv/runs
	$(BIN)/python cli.py serve $(ARGS)

test: kernels
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal $(ARGS)

# For daily work: no browser, no server, and none of the long searches, reports and sweeps.
quick: kernels
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal -m "not slow" $(ARGS)

lint: .venv/tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Compiled once here, on two cores, not by every test process at the same moment.
kernels: .venv/tests
	$(BIN)/python -m engine.warming

benchmark: kernels
	$(call INSTALL,benchmarks/requirements.txt)
	$(BIN)/python -m benchmarks $(ARGS)

reproduce: .venv/runs
	$(BIN)/python -m scripts.reproduce $(ARGS)

.venv/runs: requirements.txt
	@command -v $(PYTHON) >/dev/null || { echo "Coastline needs Python 3.11 or later, and $(PYTHON) was not found." >&2; exit 1; }
	@$(PYTHON) scripts/needs.py
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet uv
	$(call INSTALL,requirements.txt)
	touch $@

.venv/tests: .venv/runs requirements-dev.txt
	$(call INSTALL,requirements-dev.txt)
	touch $@
