# Inference from every switch: the fit, which model, and whether it fits.


rule likelihood:
    """Fit all eight rates, and correct for how they were observed."""
    input:
        needs("likelihood"),
    output:
        makes("likelihood"),
    log:
        "logs/{study}/likelihood.log",
    priority: 8
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(900, 10),
        runtime=minutes(30),
    params:
        stage="likelihood",
        settings=settings_of("likelihood"),
        code=code_hash("paper"),
    shell:
        STAGE + LOGGED


rule comparison:
    """Rank the rules of imitation on held-out data."""
    input:
        needs("comparison"),
    output:
        makes("comparison"),
    log:
        "logs/{study}/comparison.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(900, 10),
        runtime=minutes(30),
    params:
        stage="comparison",
        settings=settings_of("comparison"),
        code=code_hash("paper"),
    shell:
        STAGE + LOGGED


rule sweep:
    """Repeat the analysis at other thresholds and smoothings."""
    input:
        needs("sweep"),
    output:
        makes("sweep"),
    log:
        "logs/{study}/sweep.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(900, 10),
        runtime=minutes(60),
    params:
        stage="sweep",
        settings=settings_of("sweep"),
        code=code_hash("paper"),
    shell:
        STAGE + LOGGED


rule replicates:
    """Simulate one share of the studies that the fit is checked against."""
    input:
        needs("checks"),
    output:
        files("replicates"),
    log:
        "logs/{study}/replicates-{part}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(900, 10),
        runtime=minutes(30),
    params:
        stage="replicates.checks_share",
        settings=settings_of("checks"),
        code=code_hash("paper"),
    shell:
        stage("--part={wildcards.part:q}")


rule checks:
    """Set the study beside its simulated replicates."""
    input:
        files("likelihood", "quality"),
        lambda wildcards: numbered(["replicates"], parts(study(wildcards).settings.checks.replicates)),
    output:
        makes("checks"),
    log:
        "logs/{study}/checks.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(900, 10),
        runtime=minutes(5),
    params:
        stage="checks",
        settings=settings("checks.replicates"),
        code=code_hash("paper"),
    shell:
        STAGE + LOGGED
