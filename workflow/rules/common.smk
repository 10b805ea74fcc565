# Names and functions that the rules share.

ENVIRONMENT = pipeline.literal(f"{workflow.current_basedir}/../envs/python.yaml")
SUMMARY = "results/{study}/summary.nc"
NAME = r"[A-Za-z0-9][A-Za-z0-9_-]*"
COMPILED = f"results/store/work/kernels-{pipeline.build}.compiled"
KERNELS = [ancient(COMPILED)] if pipeline.needs_compiling else []


wildcard_constraints:
    study=rf"(?!(?:figures|store|logs)/){NAME}",


def targets():
    overviews = [
        f"results/{study}/{overview}.pdf"
        for study in pipeline.studies
        for overview in pipeline.overviews(study)
    ]
    figures = [f"results/figures/{figure}.pdf" for figure in pipeline.figures]
    statements = ["results/statements.html"] if pipeline.statement_studies else []
    return [
        *summaries(pipeline.studies),
        *overviews,
        *figures,
        *statements,
        "results/provenance.html",
    ]


def summaries(studies):
    return [SUMMARY.format(study=study) for study in studies]


def overview_files(overview):
    stem = f"results/{{study}}/{overview}"
    labels = {"study": "{study}", "item": overview}
    shown = report(
        f"{stem}.png", caption=f"../report/{overview}.rst", category="Studies", labels=labels
    )
    return [f"{stem}.pdf", shown, f"{stem}.csv"]


def untracked(function):
    """Snakemake keeps no record of a param that may depend on the output.

    The pipeline already knows what each file was made from, and Snakemake would import pandas.
    """
    return lambda wildcards, output: function(wildcards)


BATCH_CONTENTS = untracked(lambda wildcards: pipeline.describe(wildcards.batch))
STYLE = untracked(lambda _: pipeline.style)
