PYTHON ?= python3
BIN = .venv/bin
# Not quiet: pip's own lines and bars are what shows that a long installation is alive.
INSTALL = $(BIN)/pip install --disable-pip-version-check --constraint constraints.txt --editable
PYTEST = $(BIN)/pytest --numprocesses=auto --maxprocesses=8 --dist=worksteal

.PHONY: verify test test-slow test-sweep lint bench

verify: .venv/installed
	$(BIN)/semo-verify check

test: .venv/installed-dev
	$(PYTEST) -m "not slow and not sweep"

test-slow: .venv/installed-dev
	$(PYTEST) -m slow

test-sweep: .venv/installed-dev
	$(PYTEST) -m sweep

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/installed-dev
	$(BIN)/pytest tests/benchmarks --benchmark-enable --benchmark-max-time=0.1 --benchmark-columns=min,median

# The two small simulations compile the engines, which is a part of installing them.
.venv/installed: pyproject.toml constraints.txt
	@echo "[1/3] Creating .venv"
	@$(PYTHON) -m venv .venv
	@echo "[2/3] Installing semo-verify and its libraries"
	@$(INSTALL) .
	@echo "[3/3] Compiling the simulators"
	@$(BIN)/python -m compileall -q semo_verify
	@$(BIN)/semo-verify simulate --algorithm gsemo --problem oneminmax -n 2 > /dev/null
	@$(BIN)/semo-verify simulate --algorithm gsemo --problem lotz -n 2 > /dev/null
	@touch $@

.venv/installed-dev: .venv/installed
	@echo "Installing the tools for development"
	@$(INSTALL) '.[dev]'
	@touch $@
