# From estimates to parameters, and what the model then predicts.


rule calibration:
    """Calibrate mu_A on the distance travelled."""
    input:
        needs("calibration"),
    output:
        makes("calibration"),
    log:
        "logs/{study}/calibration.log",
    priority: 7
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(900, 10),
        runtime=minutes(60),
    params:
        stage="calibration",
        settings=settings_of("calibration"),
        code=code_hash("paper"),
    shell:
        STAGE + LOGGED


rule parameters:
    """Choose what feeds the simulations."""
    input:
        needs("parameters"),
    output:
        makes("parameters"),
        files("parameters"),
    log:
        "logs/{study}/parameters.log",
    priority: 7
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(600, 10),
        runtime=minutes(5),
    params:
        stage="parameters",
        settings=settings_of("parameters"),
        code=code_hash("paper"),
        source=lambda wildcards: str(study(wildcards).source),
        fingerprint=lambda wildcards: (path := study(wildcards).parameters_file) and file_hash(path),
    shell:
        stage("--source={params.source:q}")


rule simulation:
    """Simulate the individual-based model."""
    input:
        needs("simulation"),
        lambda wildcards: numbered(
            ["simulation_share"], parts(study(wildcards).settings.simulation.replicates, GROUPS_PER_JOB)[1:]
        ),
    output:
        makes("simulation"),
    log:
        "logs/{study}/simulation.log",
    conda:
        ENVIRONMENT
    threads: spare_cores
    resources:
        mem_mb=memory(900, 10),
        runtime=minutes(60),
    params:
        stage="simulation",
        settings=settings_of("simulation"),
        code=code_hash("paper"),
    shell:
        STAGE + LOGGED


rule simulation_share:
    """Simulate a further share of the groups."""
    input:
        needs("simulation"),
    output:
        files("simulation_share"),
    log:
        "logs/{study}/simulation-{part}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(900, 10),
        runtime=minutes(60),
    params:
        stage="replicates.simulation_share",
        settings=settings_of("simulation"),
        code=code_hash("paper"),
    shell:
        stage("--part={wildcards.part}")


rule density:
    """Solve the density equations, and find their steady pulse."""
    input:
        needs("density"),
    output:
        makes("density"),
    log:
        "logs/{study}/density.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(900, 10),
        runtime=minutes(30),
    params:
        stage="density",
        settings=settings_of("density"),
        code=code_hash("paper"),
    shell:
        STAGE + LOGGED
