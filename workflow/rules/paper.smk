# The paper's theory from its published parameters: `snakemake --cores all paper`. It reads no study.

from stopgo.paper import PARTS

# The other parts draw or solve on one core, and would leave a second one idle.
THREADED_PARTS = ("presence", "gap")


rule paper:
    input:
        "results/paper/index.html",


rule paper_part:
    output:
        directory("results/paper/{part}"),
    log:
        "logs/paper/{part}.log",
    wildcard_constraints:
        part="|".join(PARTS),
    conda:
        ENVIRONMENT
    threads: lambda wildcards: workflow.cores if wildcards.part in THREADED_PARTS else 1
    resources:
        mem_mb=800,
        runtime=15,
    params:
        code=code_hash("theory"),
        seed=config.get("seed", 1),
    shell:
        logged(
            "python -m stopgo.paper {wildcards.part} --out results/paper --seed {params.seed:q}"
            " --cores {threads}"
        )


rule paper_page:
    input:
        expand("results/paper/{part}", part=PARTS),
    output:
        "results/paper/index.html",
        "results/paper/claims.csv",
    log:
        "logs/paper/page.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=400,
        runtime=5,
    params:
        code=code_hash("theory"),
    shell:
        logged("python -m stopgo.paper page --out results/paper")
