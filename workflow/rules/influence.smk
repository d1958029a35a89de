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


rule influence_kind:
    """Find what prompts one kind of switch."""
    input:
        needs("influence"),
    output:
        temp(files("kind_share", "kind_pairs_share")),
    log:
        "logs/{study}/influence-kind-{part}.log",
    priority: 9
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1800, 15),
        runtime=minutes(30),
    params:
        stage="influence.kind_share",
        settings=settings_of("influence"),
        code=code_hash("prompting"),
    shell:
        stage("--part={wildcards.part}")


rule influence_behaviour:
    """Simulate one behaviour, and correct its figures."""
    input:
        needs("influence"),
        lambda wildcards: kinds_of(int(wildcards.part)),
    output:
        temp(files("behaviour_share", "behaviour_pairs_share")),
    log:
        "logs/{study}/influence-behaviour-{part}.log",
    priority: 9
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1800, 15),
        runtime=minutes(30),
    params:
        stage="influence.behaviour_share",
        settings=settings_of("influence"),
        code=code_hash("prompting"),
    shell:
        stage("--part={wildcards.part}")


rule influence:
    """Find who prompts whom, and how much the evidence rules out."""
    input:
        needs("influence"),
        fitted_apart,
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
        shares=lambda wildcards: study(wildcards).shares,
    shell:
        stage("--shares={params.shares}")


rule herd_checks_share:
    """Simulate some of the herds that who prompts whom is checked against."""
    input:
        needs("herd_checks"),
    output:
        files("herd_replicates"),
    log:
        "logs/{study}/herd-replicates-{part}.log",
    priority: 9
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
        files("influence", "quality", "gait"),
        herd_batches,
        further_herd_batches,
    output:
        makes("herd_checks"),
        files("herd"),
    log:
        "logs/{study}/herd_checks.log",
    priority: 9
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(900, 10),
        runtime=minutes(5),
    params:
        stage="herd_checks",
        settings=settings("checks.replicates"),
        code=code_hash("prompting"),
    shell:
        STAGE + LOGGED
