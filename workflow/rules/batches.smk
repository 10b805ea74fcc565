# The jobs that work through a batch of points. On a cluster, these are the ones submitted.


rule shaf:
    input:
        pipeline.manifest,
    output:
        temp("results/store/work/{batch}.shaf.records"),
    log:
        "results/logs/batches/{batch}.shaf.log",
    wildcard_constraints:
        batch=pipeline.batch_pattern,
    retries: pipeline.retries
    group:
        "points"
    resources:
        mem_mb=pipeline.mem_mb,
        runtime=pipeline.brief_runtime,
    params:
        covertuav=COVERTUAV,
        contents=batch_contents,
    message:
        "SHAF paths for {params.contents}"
    shell:
        "{params.covertuav:q} step shaf {wildcards.batch} {output:q} > {log:q} 2>&1"


rule solve:
    input:
        manifest=pipeline.manifest,
        starts=rules.shaf.output,
        kernels=KERNELS,
    output:
        temp("results/store/work/{batch}.solve.records"),
    log:
        "results/logs/batches/{batch}.solve.log",
    wildcard_constraints:
        batch=pipeline.batch_pattern,
    retries: pipeline.retries
    group:
        "points"
    resources:
        mem_mb=pipeline.mem_mb,
        runtime=pipeline.runtime,
    params:
        covertuav=COVERTUAV,
        contents=batch_contents,
    message:
        "Solving {params.contents}"
    shell:
        "{params.covertuav:q} step solve {wildcards.batch} {input.starts:q} {output:q} "
        "> {log:q} 2>&1"


rule evaluate:
    input:
        manifest=pipeline.manifest,
        attempts=rules.solve.output,
    output:
        "results/store/points/{batch}.json",
    log:
        "results/logs/batches/{batch}.evaluate.log",
    wildcard_constraints:
        batch=pipeline.batch_pattern,
    retries: pipeline.retries
    group:
        "points"
    resources:
        mem_mb=pipeline.mem_mb,
        runtime=pipeline.brief_runtime,
    params:
        covertuav=COVERTUAV,
        contents=batch_contents,
    message:
        "Evaluating {params.contents}"
    shell:
        "{params.covertuav:q} step evaluate {wildcards.batch} {input.attempts:q} > {log:q} 2>&1"


rule bound:
    input:
        manifest=pipeline.manifest,
        kernels=KERNELS,
    output:
        "results/store/bounds/{batch}.json",
    log:
        "results/logs/batches/{batch}.bound.log",
    wildcard_constraints:
        batch=pipeline.batch_pattern,
    retries: pipeline.retries
    resources:
        mem_mb=pipeline.mem_mb,
        runtime=pipeline.runtime,
    params:
        covertuav=COVERTUAV,
        contents=batch_contents,
    message:
        "Bounding {params.contents}"
    shell:
        "{params.covertuav:q} step bound {wildcards.batch} > {log:q} 2>&1"


rule simulate:
    input:
        manifest=pipeline.manifest,
        plans=lambda wildcards: pipeline.plans_for(wildcards.batch),
    output:
        "results/store/simulations/{batch}.json",
    log:
        "results/logs/batches/{batch}.simulate.log",
    wildcard_constraints:
        batch=pipeline.batch_pattern,
    retries: pipeline.retries
    resources:
        mem_mb=pipeline.mem_mb,
        runtime=pipeline.runtime,
    params:
        covertuav=COVERTUAV,
        contents=batch_contents,
    message:
        "Simulating {params.contents}"
    shell:
        "{params.covertuav:q} step simulate {wildcards.batch} > {log:q} 2>&1"


rule compile:
    output:
        touch(COMPILED),
    log:
        "results/logs/compile.log",
    localrule: True
    resources:
        mem_mb=1000,
        runtime=15,
    params:
        covertuav=COVERTUAV,
    message:
        "Preparing the numerical kernels, which takes a minute after installation"
    shell:
        "{params.covertuav:q} step compile > {log:q} 2>&1"
