# Figures. They read summaries and stored points, so restyling one solves nothing.


rule overview:
    input:
        SUMMARY,
    output:
        pdf="results/{study}/{overview}.pdf",
        png=report(
            "results/{study}/{overview}.png",
            caption="../report/overview.rst",
            category="Studies",
            labels={"study": "{study}", "item": "{overview}"},
        ),
        csv="results/{study}/{overview}.csv",
    log:
        "results/logs/{study}/{overview}.log",
    wildcard_constraints:
        overview="curves|heatmap",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        style=lambda _: pipeline.style,
    message:
        "Drawing the {wildcards.overview} of {wildcards.study}"
    shell:
        "covertuav step overview {wildcards.overview} {params.style:q} {input:q} {output.pdf:q} "
        "> {log:q} 2>&1"


rule figure:
    input:
        lambda wildcards: summaries(pipeline.figure_studies(wildcards.figure)),
    output:
        pdf="results/figures/{figure}.pdf",
        png=report(
            "results/figures/{figure}.png",
            caption="../report/figure.rst",
            category="Figures",
            labels={"figure": "{figure}"},
        ),
        csv="results/figures/{figure}.csv",
    log:
        "results/logs/figures/{figure}.log",
    wildcard_constraints:
        figure=NAME,
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        section=lambda wildcards: pipeline.figure(wildcards.figure),
        kind=lambda wildcards: pipeline.figure_kind(wildcards.figure),
        style=lambda _: pipeline.style,
    message:
        "Drawing {wildcards.figure}"
    shell:
        "covertuav step figure {params.section:q} {params.style:q} {output.pdf:q} {input:q} "
        "> {log:q} 2>&1"
