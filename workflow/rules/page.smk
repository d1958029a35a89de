# The figures, each study's report, and the page that compares studies.

from stopgo.stages.layout import COMPARED, COMPARISON, COMPARISON_FILES, READS
from stopgo.stages.unfinished import compare_the_finished

FIGURES = dict(
    patterns=["{figure}.svg"],
    caption="../report/figure.rst",
    category="Figures",
    subcategory="{study}",
    labels={"figure": "{figure}"},
)


rule data_figures:
    """Draw the tracks, the rates and the comparison of rules."""
    input:
        files(*READS["data_figures"]),
    output:
        report(directory(FILES["data_figures"]), **FIGURES),
    log:
        "logs/{study}/data_figures.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(600, 10),
        runtime=minutes(10),
    params:
        stage="report.data_figures",
        settings=settings(),
        code=code_hash("pages"),
    shell:
        STAGE + LOGGED


rule model_figures:
    """Draw the posteriors, the checks and the predictions."""
    input:
        files(*READS["model_figures"]),
    output:
        report(directory(FILES["model_figures"]), **FIGURES),
    log:
        "logs/{study}/model_figures.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(600, 10),
        runtime=minutes(10),
    params:
        stage="report.model_figures",
        settings=settings(),
        code=code_hash("pages"),
    shell:
        STAGE + LOGGED


rule study_report:
    """Write the report, and its tables as CSV."""
    input:
        files(*READS["report"], "data_figures", "model_figures"),
    output:
        report(
            FILES["report"], caption="../report/study.rst", category="Reports", labels={"study": "{study}"}
        ),
        directory(FILES["tables"]),
    log:
        "logs/{study}/report.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(600, 10),
        runtime=minutes(10),
    params:
        stage="report.report",
        settings=settings(),
        code=code_hash("pages"),
    shell:
        STAGE + LOGGED


rule compare_studies:
    """Set the studies' parameters beside each other, and beside the paper's sheep."""
    input:
        every_study(*READS["compare"]),
    output:
        report(COMPARISON, caption="../report/comparison.rst", category="Reports", labels={"study": "all"}),
        directory(COMPARISON_FILES),
        touch(COMPARED),
    log:
        "logs/comparison.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=700,
        runtime=5,
    params:
        studies=lambda wildcards: list(STUDIES),
        code=code_hash("pages"),
    shell:
        logged("python -m stopgo.stages.report {params.studies:q}")


onerror:
    compare_the_finished(STUDIES, rules.compare_studies.log[0])
