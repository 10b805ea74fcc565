# From stored points to each study's summary, and the tables made from summaries.


rule aggregate:
    input:
        lambda wildcards: pipeline.receipts(wildcards.study),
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
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        definition=untracked(lambda wildcards: pipeline.definition(wildcards.study)),
    message:
        "Aggregating {wildcards.study}"
    shell:
        "covertuav step aggregate {params.definition:q} {output.summary:q} {output.table:q} "
        "> {log:q} 2>&1"


rule statements:
    input:
        summaries(pipeline.statement_studies.values()),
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
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=10,
    params:
        # Snakemake lists an input once, even if one study serves several statements.
        summaries=untracked(lambda _: summaries(pipeline.statement_studies.values())),
    message:
        "Testing the paper's statements"
    shell:
        "covertuav step statements {output.page:q} {params.summaries:q} > {log:q} 2>&1"


rule provenance:
    input:
        lambda _: [receipt for study in pipeline.studies for receipt in pipeline.receipts(study)],
    output:
        report(
            "results/provenance.html",
            caption="../report/provenance.rst",
            category="Provenance",
            labels={"table": "Settings, costs and software"},
        ),
    log:
        "results/logs/provenance.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        summaries=untracked(lambda _: summaries(pipeline.studies)),
    message:
        "Recording provenance"
    shell:
        "covertuav step provenance {output:q} {params.summaries:q} > {log:q} 2>&1"
