# What the verdict on who prompts whom must survive.


rule sham:
    """Analyse animals that cannot have seen each other."""
    input:
        needs("sham"),
    output:
        makes("sham"),
    log:
        "logs/{study}/sham.log",
    priority: 9
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1800, 15),
        runtime=minutes(30),
    params:
        stage="sham",
        settings=settings_of("sham"),
        code=code_hash("prompting"),
    shell:
        STAGE + LOGGED


rule cuts:
    """Find who prompts whom again, at other thresholds and smoothings."""
    input:
        needs("cuts"),
    output:
        makes("cuts"),
    log:
        "logs/{study}/cuts.log",
    priority: 8
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1800, 15),
        runtime=minutes(30),
    params:
        stage="cuts",
        settings=settings_of("cuts"),
        code=code_hash("prompting"),
    shell:
        STAGE + LOGGED


rule passes:
    """Find how often simulated herds pass each test of evidence."""
    input:
        needs("passes"),
    output:
        makes("passes"),
    log:
        "logs/{study}/passes.log",
    priority: 8
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(900, 15),
        runtime=minutes(30),
    params:
        stage="passes",
        settings=settings_of("passes"),
        code=code_hash("prompting"),
    shell:
        STAGE + LOGGED
