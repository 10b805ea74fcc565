# Names and functions that the rules share.

# Given by a function, since Snakemake would take braces in its path for wildcards.
COVERTUAV = lambda _: list(pipeline.command)
SUMMARY = "results/{study}/summary.nc"
COMPILED = f"results/store/work/kernels-{pipeline.build}.compiled"
KERNELS = [ancient(COMPILED)] if pipeline.needs_compiling else []


def targets():
    overviews = [
        f"results/{study}/{overview}.pdf"
        for study in pipeline.studies
        for overview in pipeline.overviews(study)
    ]
    figures = [f"results/figures/{figure}.pdf" for figure in pipeline.figures]
    tables = [f"results/figures/{table}.tex" for table in pipeline.tables]
    statements = ["results/statements.html"] if pipeline.statement_studies else []
    return [
        *summaries(pipeline.studies),
        *overviews,
        *figures,
        *tables,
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


def batch_contents(wildcards):
    return pipeline.describe(wildcards.batch)
