name: CI

on:
  push:
  schedule:
    # New releases of the dependencies can break a checkout that has not changed.
    - cron: "17 4 * * 1"

permissions:
  contents: read

jobs:
  run:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: mamba-org/setup-micromamba@v2
      # As root it installs the programs that the tests need, and can start the SLURM cluster.
      - run: sudo env "PATH=$PATH" .ci/run
