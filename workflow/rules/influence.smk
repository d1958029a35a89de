# Who prompts whom.


rule covariates:
    """Read the covariates, ties and cues, if any are named."""
    input:
        needs("covariates"),
    output:
        makes("covariates"),
    log:
        "logs/{study}/covariates.log",
    priority: 9
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=covariate_memory,
        runtime=minutes(30),
    params:
        stage="covariates",
        settings=settings_of("covariates"),
        code=code_hash("reading"),
        source=lambda wildcards: str(study(wildcards).source),
        table=covariate_table,
    shell:
        stage("--source={params.source:q}")


rule influence:
    """Find who prompts whom, and how much the evidence rules out."""
    input:
        needs("influence"),
    output:
        makes("influence"),
        files("pairs_table"),
    log:
        "logs/{study}/influence.log",
    priority: 9
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1800, 15),
        runtime=minutes(30),
    params:
        stage="influence",
        settings=settings_of("influence"),
        code=code_hash("prompting"),
    shell:
        STAGE + LOGGED


rule herd_checks_share:
    """Simulate some of the herds that who prompts whom is checked against."""
    input:
        needs("herd_checks"),
    output:
        files("herd_replicates"),
    log:
        "logs/{study}/herd-replicates-{part}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(900, 15),
        runtime=minutes(30),
    params:
        stage="replicates.herd_checks_share",
        settings=settings_of("herd_checks"),
        code=code_hash("prompting"),
    shell:
        stage("--part={wildcards.part:q}")


rule herd_checks:
    """Set the study beside herds simulated from who prompts whom."""
    input:
        needs("herd_checks"),
        lambda wildcards: numbered(["herd_replicates"], parts(study(wildcards).settings.checks.replicates)),
    output:
        makes("herd_checks"),
        files("herd"),
    log:
        "logs/{study}/herd_checks.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(900, 10),
        runtime=minutes(5),
    params:
        stage="herd_checks",
        settings=settings_of("herd_checks"),
        code=code_hash("prompting"),
    shell:
        STAGE + LOGGED
