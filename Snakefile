# stopgo: `snakemake --cores all` analyses the studies that config.yaml lists.

from snakemake.utils import min_version

min_version("9.27")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/support.smk"
include: "workflow/rules/tracks.smk"
include: "workflow/rules/shares.smk"
include: "workflow/rules/events.smk"
include: "workflow/rules/influence.smk"
include: "workflow/rules/evidence.smk"
include: "workflow/rules/likelihood.smk"
include: "workflow/rules/predictions.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/page.smk"
include: "workflow/rules/paper.smk"


rule all:
    default_target: True
    input:
        every_study("parameters", "summary", "report", "pairs_table"),
        [COMPARISON, COMPARED] if len(STUDIES) > 1 else [],
        REFUSALS,
        rules.compile.output,


rule until_events:
    input:
        every_study("tracks", "events", "latencies", "rates"),
        REFUSALS,
