# Each target sets up what it needs in .venv, at the versions in requirements.txt.

ENOUGH := import sys; sys.exit(sys.version_info < (3, 11))
PYTHON ?= $(shell for p in python3 python3.11 python3.12 python3.13; do \
	$$p -c '$(ENOUGH)' 2>/dev/null && echo $$p && break; done)
CORES ?= all
BIN := .venv/bin
PIP_INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
BENCHMARKS ?= $(filter-out recovery,$(basename $(notdir $(shell grep -l __main__ benchmarks/*.py))))

.PHONY: run test test-long lint docs reference bench validate slurm lowest wheels pins
.NOTPARALLEL:

run: .venv/has-run  ## analyse the studies in config.yaml
	@$(BIN)/stopgo run --out . --cores $(CORES)

# The workers already fill the cores, and threads of linear algebra would only fight them.
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadgroup --no-loadscope-reorder

test: .venv/has-dev
	$(PYTEST) -m "not long"

test-long: .venv/has-dev  ## the rest: further whole runs, which would take CI past its 20 minutes
	$(PYTEST) -m long

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

docs: .venv/has-docs  ## the manual as a site that opens offline; a broken link fails it
	$(BIN)/mkdocs build
	@echo "Open site/index.html"

reference: .venv/has-run  ## rewrite docs/reference/ from the code
	$(BIN)/python docs/tools/reference.py

bench: .venv/has-bench  ## every benchmark, even after one has missed its mark
	@missed=; for name in $(BENCHMARKS); do $(BIN)/python -m benchmarks.$$name || missed="$$missed $$name"; done; \
	test -z "$$missed" || { echo "Failed:$$missed" >&2; exit 1; }

validate: .venv/has-bench  ## the long study of how well known parameters are recovered
	$(BIN)/python -m benchmarks.recovery

slurm: .venv/has-slurm  ## as root on Debian: a throwaway Slurm must give the same tables as a local run
	bash .ci/slurm

lowest: $(BIN)/uv  ## the tests at the lowest versions that pyproject.toml allows, in .venv-lowest
	bash .ci/lowest

wheels: $(BIN)/uv  ## Windows, both Macs and Linux must need no compiler
	bash .ci/wheels

pins: $(BIN)/uv  ## after a change of dependencies; delete requirements.txt first to upgrade them all
	$(BIN)/uv pip compile pyproject.toml --quiet --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --output-file requirements.txt

# The last step in making it is the one that is looked for, so an interrupted set-up starts again.
$(BIN)/activate:
	@test -n "$(PYTHON)" || { echo "stopgo needs Python 3.11 or later: make PYTHON=/path/to/python" >&2; exit 1; }
	@$(PYTHON) -m venv .venv

$(BIN)/uv: | $(BIN)/activate
	@$(PIP_INSTALL) uv

.venv/has-%: pyproject.toml requirements.txt | $(BIN)/activate
	@echo "Installing into .venv; the first time takes a few minutes."
	@$(PIP_INSTALL) --constraint requirements.txt --editable ".$(if $(filter run,$*),,[$*])"
	@$(BIN)/python -m compileall -q stopgo  # or each job of the workflow may have to
	@touch $@ $(if $(filter dev,$*),.venv/has-docs .venv/has-run)
