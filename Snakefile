# Solve every study of the configuration, and draw its figures.

from covertuav.pipeline import WORKFLOW


# The rules are those of the installed covertuav (workflow/main.smk), so an upgrade updates them.
include: WORKFLOW


rule all:
    default_target: True
    input:
        targets(),


# Add rules of your own below, and their outputs to the input of `all`.
