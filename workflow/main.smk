# The whole workflow. A project's Snakefile includes this file from the installed package.

from covertuav.pipeline import Pipeline

# Validates the configuration, and packs the points that are not yet stored into batches.
pipeline = Pipeline(workflow)
pipeline.register_handlers()

shell.prefix(pipeline.shell_prefix)


report: "report/workflow.rst"


include: "rules/common.smk"
include: "rules/batches.smk"
include: "rules/summaries.smk"
include: "rules/figures.smk"
