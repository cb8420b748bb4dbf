PYTHON ?= python3
BIN = .venv/bin
PYTEST = $(BIN)/pytest --numprocesses=auto --maxprocesses=8 --dist=worksteal

.PHONY: verify test test-slow lint bench

verify: .venv/installed
	$(BIN)/semo-verify check

test: .venv/installed-dev
	$(PYTEST) -m "not slow"

test-slow: .venv/installed-dev
	$(PYTEST) -m slow

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/installed-dev
	$(BIN)/pytest tests/benchmarks --benchmark-enable --benchmark-max-time=0.1 --benchmark-columns=min,median

# The two small simulations compile the engines, which is a part of installing them.
.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable .
	$(BIN)/semo-verify simulate --algorithm gsemo --problem oneminmax -n 2 > /dev/null
	$(BIN)/semo-verify simulate --algorithm gsemo --problem lotz -n 2 > /dev/null
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[dev]'
	touch $@
