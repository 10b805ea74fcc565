"""Reading Snakemake's command line, which Snakemake does not pass to a Snakefile."""

import sys
from itertools import pairwise

#: With these flags Snakemake runs no job, and only shows how results are made.
_SHOWING = ("--report", "--reporter", "--dag", "--rulegraph", "--filegraph")


def times_given(*flags: str) -> int:
    """Return how often the command line has one of these flags."""
    return sum(word.partition("=")[0] in flags for word in sys.argv)


def is_given(*flags: str) -> bool:
    """Tell whether the command line has one of these flags."""
    return times_given(*flags) > 0


def value_of(flag: str) -> str:
    """Return what follows a flag, or nothing."""
    for word, following in pairwise([*sys.argv, ""]):
        if word.partition("=")[0] == flag:
            return word.partition("=")[2] or following
    return ""


def is_only_showing() -> bool:
    """Tell whether Snakemake is to draw a report or a graph, and run no job."""
    return is_given(*_SHOWING) and not is_given("--report-after-run")
