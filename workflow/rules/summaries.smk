# From stored points to each study's summary, and the tables made from summaries.


rule aggregate:
    input:
        # Its name changes with its content, so its date says nothing.
        definition=ancient(lambda wildcards: pipeline.definition(wildcards.study)),
        receipts=lambda wildcards: pipeline.receipts(wildcards.study),
        # A rule of the user's that rewrites one of these runs first, and this job then refuses.
        read=lambda wildcards: pipeline.files_read(wildcards.study),
        checks=pipeline.before_jobs,
    output:
        summary=SUMMARY,
        table=report(
            "results/{study}/summary.csv",
            caption="../report/summary.rst",
            category="Studies",
            labels={"study": "{study}", "item": "table"},
        ),
    log:
        "results/logs/{study}/aggregate.log",
    wildcard_constraints:
        study=pipeline.study_pattern,
    localrule: True
    resources:
        mem_mb=pipeline.outline.summary_mb,
        runtime=30,
    params:
        covertuav=COVERTUAV,
        read=lambda wildcards: pipeline.fingerprints(wildcards.study),
    message:
        "Aggregating {wildcards.study}"
    shell:
        "{params.covertuav:q} step aggregate {input.definition:q} {output.summary:q} {output.table:q} "
        "--read={params.read:q} > {log:q} 2>&1"


# Snakemake would take a file of ours that no rule of this run makes for a current one.
rule left_out:
    input:
        pipeline.refuse_left_out,
    output:
        "results/{left_out}",
    wildcard_constraints:
        left_out=pipeline.left_out_pattern,


if pipeline.statement_studies:

    rule statements:
        input:
            lambda _: summaries(pipeline.statement_studies.values()),
        output:
            page=report(
                "results/statements.html",
                caption="../report/statements.rst",
                category="Statements",
                labels={"table": "The paper's statements"},
            ),
            table="results/statements.csv",
        log:
            "results/logs/statements.log",
        localrule: True
        resources:
            mem_mb=500,
            runtime=10,
        params:
            covertuav=COVERTUAV,
            # Snakemake lists an input once, even if one study serves several statements.
            summaries=lambda _: summaries(pipeline.statement_studies.values()),
            configuration=lambda _: pipeline.outline.configuration,
        message:
            "Testing the paper's statements"
        shell:
            "{params.covertuav:q} step statements {output.page:q} {params.summaries:q} "
            "--configuration={params.configuration:q} > {log:q} 2>&1"


# As the last job of a whole run, this also removes the figures that have left the configuration.
rule provenance:
    input:
        summaries=summaries(pipeline.studies),
        definitions=ancient(lambda _: list(map(pipeline.definition, pipeline.studies))),
        checks=pipeline.settle_requirements,
    output:
        page=report(
            "results/provenance.html",
            caption="../report/provenance.rst",
            category="Provenance",
            labels={"table": "Settings, costs and software"},
        ),
    log:
        "results/logs/provenance.log",
    localrule: True
    resources:
        mem_mb=pipeline.outline.summary_mb,
        runtime=10,
    params:
        covertuav=COVERTUAV,
        configuration=lambda _: pipeline.outline.configuration,
        named=",".join(pipeline.outline.named_products),
        requirements=lambda _: pipeline.requirements_flag,
    message:
        "Recording provenance"
    shell:
        "{params.covertuav:q} step provenance {output.page:q} {input.summaries:q} "
        "{params.requirements} > {log:q} 2>&1 && "
        "{params.covertuav:q} step remove-abandoned --named={params.named:q} "
        "-- {params.configuration:q} >> {log:q} 2>&1"


# The rule `provenance` writes this file without declaring it, since a user may make a file of that
# name. Users' rules still find the file among that rule's outputs.
rules.provenance.output.update({"requirements": "results/requirements.txt"})

# This rule only lets a target or another rule ask for our file.
if pipeline.owns_requirements:

    rule covertuav_requirements:
        input:
            page="results/provenance.html",
            checks=pipeline.settle_requirements,
        output:
            update("results/requirements.txt"),
        log:
            "results/logs/covertuav_requirements.log",
        localrule: True
        message:
            "Listing the installed packages"
        shell:
            "touch -c {output:q} 2> {log:q}"
