# Collective departures and stops, and the paper's estimates from them.


rule events:
    """Extract the events, their latencies, and the rate in each cell."""
    input:
        needs("events"),
    output:
        makes("events"),
    log:
        "logs/{study}/events.log",
    priority: 10
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(900, 10),
        runtime=minutes(30),
    params:
        stage="events",
        settings=settings_of("events"),
        code=code_hash("states"),
    shell:
        STAGE + LOGGED


rule regression:
    """Fit the Bayesian log-regressions, and the spontaneous stopping rate."""
    input:
        needs("regression"),
    output:
        makes("regression"),
    log:
        "logs/{study}/regression.log",
    priority: 8
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(900, 10),
        runtime=minutes(30),
    params:
        stage="regression",
        settings=settings_of("regression"),
        code=code_hash("paper"),
    shell:
        STAGE + LOGGED


rule leaders:
    """Find who initiates, who is followed, and who follows first."""
    input:
        needs("leaders"),
    output:
        makes("leaders"),
    log:
        "logs/{study}/leaders.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(900, 10),
        runtime=minutes(30),
    params:
        stage="leaders",
        settings=settings_of("leaders"),
        code=code_hash("paper"),
    shell:
        STAGE + LOGGED
