# The summary for programs, and the report for people.


rule summary:
    """Gather the estimates, warnings and provenance."""
    input:
        needs("summary"),
    output:
        makes("summary"),
    log:
        "logs/{study}/summary.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(600, 10),
        runtime=minutes(5),
    params:
        stage="summary",
        settings=settings_of("summary"),
        code=code_hash("words"),
    shell:
        STAGE + LOGGED
