"""The CPU time of each step of a batch, which jobs log and the provenance page reads."""

import os
from collections import defaultdict
from contextlib import suppress
from pathlib import Path


def log_cpu_time(logs: Path, batch: str, step: str) -> None:
    """Note the CPU time that this process and its children have spent on a step of a batch."""
    logs.mkdir(parents=True, exist_ok=True)
    with (logs / f"{batch}.cpu.log").open("a") as log:
        print(f"{step} {sum(os.times()[:4]):.2f}", file=log)


def cpu_times(logs: Path, batch: str) -> dict[str, float]:
    """Return the CPU seconds of each step of a batch, as far as they were logged."""
    seconds: dict[str, float] = defaultdict(float)
    with suppress(FileNotFoundError, ValueError):
        for line in (logs / f"{batch}.cpu.log").read_text().splitlines():
            step, spent = line.split()
            seconds[step] += float(spent)
    return seconds
