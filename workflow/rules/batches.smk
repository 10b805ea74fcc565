# The jobs that work through a batch of points. On a cluster, these are the ones submitted.


rule shaf:
    output:
        temp("results/store/work/{batch}.shaf.records"),
    log:
        "results/logs/batches/{batch}.shaf.log",
    wildcard_constraints:
        batch=pipeline.batch_pattern,
    retries: pipeline.retries
    group:
        "points"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=pipeline.mem_mb,
        runtime=pipeline.brief_runtime,
    params:
        contents=BATCH_CONTENTS,
    message:
        "SHAF paths for {params.contents}"
    shell:
        "covertuav step shaf {wildcards.batch} {output:q} > {log:q} 2>&1"


rule solve:
    input:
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
    conda:
        ENVIRONMENT
    resources:
        mem_mb=pipeline.mem_mb,
        runtime=pipeline.runtime,
    params:
        contents=BATCH_CONTENTS,
    message:
        "Solving {params.contents}"
    shell:
        "covertuav step solve {wildcards.batch} {input.starts:q} {output:q} > {log:q} 2>&1"


rule evaluate:
    input:
        rules.solve.output,
    output:
        "results/store/points/{batch}.json",
    log:
        "results/logs/batches/{batch}.evaluate.log",
    wildcard_constraints:
        batch=pipeline.batch_pattern,
    retries: pipeline.retries
    group:
        "points"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=pipeline.mem_mb,
        runtime=pipeline.brief_runtime,
    params:
        contents=BATCH_CONTENTS,
    message:
        "Evaluating {params.contents}"
    shell:
        "covertuav step evaluate {wildcards.batch} {input:q} > {log:q} 2>&1"


rule bound:
    input:
        KERNELS,
    output:
        "results/store/bounds/{batch}.json",
    log:
        "results/logs/batches/{batch}.bound.log",
    wildcard_constraints:
        batch=pipeline.batch_pattern,
    retries: pipeline.retries
    conda:
        ENVIRONMENT
    resources:
        mem_mb=pipeline.mem_mb,
        runtime=pipeline.runtime,
    params:
        contents=BATCH_CONTENTS,
    message:
        "Bounding {params.contents}"
    shell:
        "covertuav step bound {wildcards.batch} > {log:q} 2>&1"


rule simulate:
    input:
        lambda wildcards: pipeline.plans_for(wildcards.batch),
    output:
        "results/store/simulations/{batch}.json",
    log:
        "results/logs/batches/{batch}.simulate.log",
    wildcard_constraints:
        batch=pipeline.batch_pattern,
    retries: pipeline.retries
    conda:
        ENVIRONMENT
    resources:
        mem_mb=pipeline.mem_mb,
        runtime=pipeline.runtime,
    params:
        contents=BATCH_CONTENTS,
    message:
        "Simulating {params.contents}"
    shell:
        "covertuav step simulate {wildcards.batch} > {log:q} 2>&1"


rule compile:
    output:
        touch(COMPILED),
    log:
        "results/logs/compile.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=15,
    message:
        "Preparing the numerical kernels, which takes a minute after installation"
    shell:
        "covertuav step compile > {log:q} 2>&1"
