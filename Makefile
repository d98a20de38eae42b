# Each target first sets up whatever it lacks: system packages, then a virtual environment.
VENV ?= .venv
PYTHON := $(VENV)/bin/python
SETUP := sh scripts/setup.sh $(VENV)
# Without cached bytecode, each of the many worker processes would compile the package anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: check test test-all test-quick lint mutants soak bench docs

check: ## The catalogue, on the best driver
	@$(SETUP) basic
	$(VENV)/bin/glsl-harness check $(ARGS)

test: ## The project's tests and the catalogue, on all six drivers
	@$(SETUP) full
	$(PYTHON) -m pytest -n auto --dist worksteal $(ARGS)

test-all: test ## Another name for it

test-quick: ## For the inner loop: every fifth row of the long tables, and no slow test
	@$(SETUP) full
	$(PYTHON) -m pytest -n auto --dist worksteal --quick $(ARGS)

lint: ## ruff on all code, mypy on the source, and the order of the layers
	@$(SETUP) full
	$(PYTHON) -m ruff check
	$(PYTHON) -m ruff format --check
	$(PYTHON) -m mypy
	$(VENV)/bin/lint-imports

mutants: ## Mutate each catalogue shader, and count how many mutants are caught
	@$(SETUP) basic
	$(PYTHON) scripts/mutants.py $(ARGS)

soak: ## Look for false alarms over many seeds
	@$(SETUP) full
	$(PYTHON) scripts/soak.py $(ARGS)

bench: ## Throughput, latency and scale, as ratios within one run
	@$(SETUP) basic
	$(PYTHON) -m benchmarks $(ARGS)

docs: ## Regenerate docs/catalogue.md, docs/rules.md and docs/report.png
	@$(SETUP) full
	$(PYTHON) scripts/catalogue_page.py
	$(PYTHON) scripts/rules_page.py
	$(PYTHON) scripts/report_picture.py
