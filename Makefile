PYTHON ?= python3
VENV ?= .venv
CORES ?= 8

.PHONY: results test test-quick test-browser test-slurm lint lock
.PHONY: bench bench-speed-up bench-quality bench-baselines bench-flight bench-sweep bench-explore

results: $(VENV)/installed
	$(VENV)/bin/snakemake --cores $(CORES)

test: $(VENV)/installed
	$(VENV)/bin/covertuav step compile
	$(VENV)/bin/pytest --numprocesses auto --maxprocesses 8

test-quick: $(VENV)/installed
	$(VENV)/bin/covertuav step compile
	$(VENV)/bin/pytest --numprocesses auto --maxprocesses 8 -m "not slow"

lint: $(VENV)/installed
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/lint-imports
	$(VENV)/bin/snakefmt --check Snakefile workflow
	.ci/lint-workflow $(VENV)/bin/snakemake

bench: $(VENV)/installed
	$(VENV)/bin/python -m benchmarks.schemes

bench-speed-up: $(VENV)/installed
	$(VENV)/bin/python -m benchmarks.speed_up

bench-quality: $(VENV)/installed
	$(VENV)/bin/python -m benchmarks.quality

bench-baselines: $(VENV)/installed
	$(VENV)/bin/python -m benchmarks.baselines

bench-flight: $(VENV)/installed
	$(VENV)/bin/python -m benchmarks.flight

bench-sweep: $(VENV)/installed
	$(VENV)/bin/python -m benchmarks.sweeps

bench-explore: $(VENV)/installed
	$(VENV)/bin/python -m benchmarks.explore

test-browser: $(VENV)/installed
	$(VENV)/bin/pytest tests/explore/check_*.py

test-slurm: .venv-slurm/installed
	tests/slurm/cluster.sh .venv-slurm/bin/pytest tests/slurm/check_cluster.py

lock: $(VENV)/installed
	$(VENV)/bin/uv pip compile pyproject.toml --extra explore --group dev --universal --python-version 3.11 \
		--no-annotate --no-header --output-file requirements.lock

# The SLURM plugin slows every start of Snakemake where it is installed, so it is kept apart.
.venv-slurm/installed: EXTRAS = [slurm]
$(VENV)/installed .venv-slurm/installed: requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"Python 3.11 or later is needed; name it with: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check uv==0.13.15
	$(@D)/bin/uv pip install --quiet --compile-bytecode --python $(@D) \
		--requirement requirements.lock --editable '.$(EXTRAS)'
	$(@D)/bin/python -m compileall -q covertuav
	touch $@
