PYTHON ?= python3
CORES ?= 8

.PHONY: results test lint bench bench-quality bench-sweep bench-explore test-browser test-slurm lock

results: .venv/installed
	.venv/bin/snakemake --cores $(CORES)

test: .venv/installed
	.venv/bin/covertuav step compile
	.venv/bin/pytest --numprocesses auto --maxprocesses 8

lint: .venv/installed
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/lint-imports
	.venv/bin/snakefmt --check Snakefile workflow
	.ci/lint-workflow .venv/bin/snakemake

bench: .venv/installed
	.venv/bin/python -m benchmarks.schemes

bench-quality: .venv/installed
	.venv/bin/python -m benchmarks.quality

bench-sweep: .venv/installed
	.venv/bin/python -m benchmarks.sweeps

bench-explore: .venv/installed
	.venv/bin/python -m benchmarks.explore

test-browser: .venv/installed
	.venv/bin/pytest tests/explore/check_*.py

test-slurm: .venv-slurm/installed
	tests/slurm/cluster.sh .venv-slurm/bin/pytest tests/slurm/check_cluster.py

lock: .venv/installed
	.venv/bin/uv pip compile pyproject.toml --extra explore --group dev --universal --python-version 3.11 \
		--no-annotate --no-header --output-file requirements.lock

# The SLURM plugin slows every start of Snakemake where it is installed, so it is kept apart.
.venv-slurm/installed: EXTRAS = [slurm]
.venv/installed .venv-slurm/installed: requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"Python 3.11 or later is needed; name it with: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check uv==0.13.15
	$(@D)/bin/uv pip install --quiet --compile-bytecode --python $(@D) \
		--requirement requirements.lock --editable '.$(EXTRAS)'
	$(@D)/bin/python -m compileall -q covertuav
	touch $@
