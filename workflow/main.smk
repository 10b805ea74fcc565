# The whole workflow. A project's Snakefile includes this file from the installed package, or uses
# it as a module.

from covertuav.pipeline.rules import Pipeline

# Validates the configuration, and packs the points that are not yet stored into batches.
pipeline = Pipeline.of(workflow, config)


report: "report/workflow.rst"


include: "rules/common.smk"
include: "rules/batches.smk"
include: "rules/summaries.smk"
include: "rules/figures.smk"


pipeline.check_results_folder(rules.aggregate.output.summary)
