PYTHON ?= python3
CORES ?= all
# More options for Snakemake, such as ARGS="--configfile config/design.yaml".
ARGS ?=

export PATH := $(CURDIR)/.venv/bin:$(PATH)
VENV := .venv/installed
# A file's tests stay in one process, so that they share its fixtures.
PARALLEL_PYTEST := .venv/bin/pytest --numprocesses 2 --dist loadfile

.PHONY: paper test test-workflow test-tutorials test-install test-cluster docs lint benchmark rulegraph templates lock

paper: $(VENV)
	@.venv/bin/muonldf run --cores $(CORES) $(ARGS)

# Every test that starts Snakemake is in tests/workflow, but for tests/test_end_to_end.py.
test: $(VENV)
	$(PARALLEL_PYTEST) --ignore tests/workflow

test-workflow: $(VENV)
	$(PARALLEL_PYTEST) tests/workflow

test-tutorials: $(VENV)
	.venv/bin/pytest -m tutorial

test-install: $(VENV)
	.venv/bin/pytest -m install

test-cluster: $(VENV)
	.venv/bin/pytest -m cluster

docs: $(VENV)
	.venv/bin/sphinx-build --quiet --fail-on-warning --fresh-env docs docs/_build

lint: $(VENV)
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/snakefmt --check Snakefile workflow
	.venv/bin/snakemake --lint
	.venv/bin/snakemake --lint --configfile config/measurement.yaml

benchmark: $(VENV)
	.venv/bin/python benchmarks/run.py $(ARGS)

# Needs Graphviz. tred drops the arrows that others imply.
rulegraph: $(VENV)
	.venv/bin/snakemake all --rulegraph | tred | dot -Tpng -Grankdir=LR -Granksep=0.25 -Gdpi=100 -o docs/rulegraph.png

# Remakes the templates that come with the package.
templates: $(VENV)
	.venv/bin/muonldf run results/hadronic/templates/sibyll-2.3d/ldf.csv --cores $(CORES) --configfile config/hadronic.yaml
	.venv/bin/python -m muonldf.templates.shipped resources/templates/sibyll-2.3d.nc results/hadronic/cascades/sibyll-2.3d/*.nc

lock:
	$(PYTHON) -m venv --clear .venv
	.venv/bin/pip install --quiet --editable ".[dev]"
	head -n 1 envs/lock.txt > .venv/lock.txt
	.venv/bin/pip freeze --exclude-editable >> .venv/lock.txt
	mv .venv/lock.txt envs/lock.txt

$(VENV): envs/lock.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "muonldf needs Python 3.11 or newer: make PYTHON=...")'
	@echo "Installing into .venv, once. This takes a few minutes."
	@$(PYTHON) -m venv .venv
	@.venv/bin/pip install --quiet --requirement envs/lock.txt
	@.venv/bin/pip install --quiet --no-deps --no-build-isolation --editable .
	@touch $@
