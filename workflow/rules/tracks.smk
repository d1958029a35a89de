# From raw files to stopped or walking, along each group's path.


# A checkpoint, since a log has jobs for each of the behaviours that it turns out to hold.
checkpoint read:
    """Read and clean the tracks or the log, onto a common clock."""
    input:
        # The raw files are followed by `fingerprint`, since their names could be taken for wildcards.
        lambda wildcards: rules.refused.output if study(wildcards).fault else [],
    output:
        makes("read"),
        files("source"),
    log:
        "logs/{study}/read.log",
    priority: 10
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=lambda wildcards, attempt: int(attempt * (600 + 12 * study(wildcards).megabytes)),
        runtime=minutes(30),
    params:
        stage="read",
        settings=settings_of("read"),
        code=code_hash("reading"),
        source=lambda wildcards: str(study(wildcards).source),
        fingerprint=lambda wildcards: study(wildcards).fingerprint(),
    shell:
        stage("--source={params.source:q}")


rule abscissa:
    """Project each animal onto its group's path, if there is one."""
    input:
        needs("abscissa"),
        shared("abscissa_share", "paths_share"),
    output:
        makes("abscissa"),
    log:
        "logs/{study}/abscissa.log",
    priority: 10
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(900, 15),
        runtime=minutes(30),
    params:
        stage="abscissa",
        settings=settings_of("abscissa"),
        code=code_hash("states"),
        shares=lambda wildcards: study(wildcards).shares,
    shell:
        stage("--shares={params.shares}")


rule states:
    """Find each animal's states, and when it switched."""
    input:
        needs("states"),
        shared("gait_fit", "states_share", "switches_share", "travel_share"),
    output:
        makes("states"),
    log:
        "logs/{study}/states.log",
    priority: 10
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(900, 15),
        runtime=minutes(30),
    params:
        stage="states",
        settings=settings_of("states"),
        code=code_hash("states"),
        shares=lambda wildcards: study(wildcards).shares,
    shell:
        stage("--shares={params.shares}")
