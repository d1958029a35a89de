# A large study's groups, shared among jobs. `abscissa` and `states` join the shares.


rule abscissa_share:
    """Project some of the groups onto their paths."""
    input:
        files("fixes", "quality"),
    output:
        temp(files("abscissa_share", "paths_share")),
    log:
        "logs/{study}/abscissa-{part}.log",
    priority: 10
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(900, 15),
        runtime=minutes(30),
    params:
        stage="shares.abscissa_share",
        settings=settings_of("abscissa"),
        code=code_hash("states"),
        shares=lambda wildcards: study(wildcards).shares,
    shell:
        stage("--part={wildcards.part} --shares={params.shares}")


rule gait_fit:
    """Find the threshold and smoothing that all groups share."""
    input:
        files("fixes", "quality", "abscissa"),
    output:
        temp(files("gait_fit")),
    log:
        "logs/{study}/gait.log",
    priority: 10
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(900, 15),
        runtime=minutes(30),
    params:
        stage="shares.gait_fit",
        settings=settings_of("states"),
        code=code_hash("states"),
    shell:
        STAGE + LOGGED


rule states_share:
    """Cut the speed of some of the groups into stopped and walking."""
    input:
        files("fixes", "quality", "abscissa", "gait_fit"),
    output:
        temp(files("states_share", "switches_share", "travel_share")),
    log:
        "logs/{study}/states-{part}.log",
    priority: 10
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(900, 15),
        runtime=minutes(30),
    params:
        stage="shares.states_share",
        settings=settings(),
        code=code_hash("states"),
        shares=lambda wildcards: study(wildcards).shares,
    shell:
        stage("--part={wildcards.part} --shares={params.shares}")
