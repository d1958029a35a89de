# Jobs that belong to no stage of the method.


onstart:
    NARRATOR.begin(workflow)


rule refused:
    """Say why the study cannot be analysed."""
    output:
        "logs/{study}/refused",
    log:
        "logs/{study}/refused.log",
    retries: 0
    localrule: True
    conda:
        ENVIRONMENT
    params:
        stage="none",
        settings="{}",
        fault=lambda wildcards: study(wildcards).fault,
    shell:
        stage("--fault={params.fault:q}")


rule compile:
    """Compile the simulator, unless that has been done."""
    output:
        touch(".snakemake/stopgo-compiled"),
    log:
        "logs/compile.log",
    priority: 9
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        code=code_hash("paper"),
    shell:
        logged("python -m stopgo.stages warmup.compile_loops --study=compile")


# The second half of `target`: here a brace is the value of a wildcard, so it stays text.
rule braced:
    input:
        lambda wildcards: unquote(wildcards.path).replace("{", "{brace}"),
    output:
        temp(touch(".snakemake/braced/{brace,[^/]}/{path}")),
    localrule: True
