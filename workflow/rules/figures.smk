# Figures. They read summaries and stored points, so restyling one solves nothing.


rule curves:
    input:
        SUMMARY,
    output:
        overview_files("curves"),
    log:
        "results/logs/{study}/overviews.log",
    wildcard_constraints:
        study=pipeline.study_pattern,
    localrule: True
    resources:
        mem_mb=pipeline.outline.summary_mb,
        runtime=10,
    params:
        covertuav=COVERTUAV,
        style=lambda _: pipeline.style,
        pdfs=lambda _, output: [file for file in output if file.endswith(".pdf")],
    message:
        "Drawing the overview of {wildcards.study}"
    shell:
        "{params.covertuav:q} step overviews {params.style:q} {input:q} {params.pdfs:q} "
        "> {log:q} 2>&1"


# One job draws both, since starting Matplotlib takes longer than a figure.
use rule curves as curves_and_heatmap with:
    output:
        overview_files("curves"),
        overview_files("heatmap"),
    wildcard_constraints:
        study=pipeline.heatmap_pattern,
    localrule: True


ruleorder: curves_and_heatmap > curves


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
        figure=pipeline.figure_pattern,
    localrule: True
    resources:
        mem_mb=pipeline.outline.summary_mb,
        runtime=10,
    params:
        covertuav=COVERTUAV,
        section=lambda wildcards: pipeline.figure(wildcards.figure),
        configuration=lambda _: pipeline.outline.configuration,
        caption=lambda wildcards: pipeline.figure_caption(wildcards.figure),
        style=lambda _: pipeline.style,
        pdf_or_tex=lambda _, output: output[0],  # The rule `table` shares this command.
    message:
        "Drawing {wildcards.figure}"
    shell:
        "{params.covertuav:q} step figure {params.section:q} {params.style:q} {params.pdf_or_tex:q} "
        "{input:q} --configuration={params.configuration:q} > {log:q} 2>&1"


use rule figure as table with:
    output:
        tex="results/figures/{figure}.tex",
        csv=report(
            "results/figures/{figure}.csv",
            caption="../report/figure.rst",
            category="Figures",
            labels={"figure": "{figure}"},
        ),
    wildcard_constraints:
        figure=pipeline.table_pattern,
    localrule: True
    message:
        "Typesetting {wildcards.figure}"
