# Who prompts whom.


def covariate_table(wildcards):
    """Its hash. One that is missing is reported by the job."""
    path = study(wildcards).settings.influence.file_in(study(wildcards).source)
    return file_hash(path) if path and path.is_file() else ""


def covariate_memory(wildcards, attempt):
    """Covariates in the tracks take as much as reading those."""
    return int(
        attempt
        * (600 + 16 * study(wildcards).megabytes * bool(study(wildcards).settings.influence.covariates))
    )


rule covariates:
    """Read the covariates, if any are named."""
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
        code=code_hash("stages", "analysis", "readers"),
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
        code=code_hash("stages", "analysis", "tracks", "influence"),
    shell:
        STAGE + LOGGED
