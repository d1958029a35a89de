# The studies and their settings, and the helpers that every rule uses.

import sys
from pathlib import Path
from urllib.parse import quote, unquote

from snakemake.exceptions import IncompleteCheckpointException, WorkflowError

from stopgo.analysis.batches import GROUPS_PER_JOB, parts
from stopgo.chain.steps import STEPS
from stopgo.errors import StopgoError
from stopgo.files import file_hash
from stopgo.settings import KINDS
from stopgo.stages.catalogue import code_hash, load_config, load_studies, python_command
from stopgo.stages.found import behaviour_count
from stopgo.stages.layout import FILES, files
from stopgo.stages.narrator import NARRATOR

# In a rule, `python` is the one that runs Snakemake, whether or not its environment is activated.
PYTHON = python_command(Path())
shell.prefix('set -euo pipefail; python() {{ {PYTHON:q} "$@"; }}; ')

ENVIRONMENT = "../envs/stopgo.yaml"
STAGE = (
    "python -m stopgo.stages {params.stage} --study={wildcards.study:q}"
    " --settings={params.settings:q} --threads={threads} --progress-fd=3"
)
# Progress bars go to the terminal and all else to the log, from which warnings and errors are relayed.
LOGGED = " 3>&2 > {log:q} 2>&1"

# In place of `configfile:`, which would take a misspelt key in silence.
try:
    config.update(
        load_config(
            [*Path().glob("config.yaml"), *workflow.config_settings.configfiles],
            workflow.config_settings.config,
        )
    )
    LISTED = load_studies(config)
except StopgoError as error:
    print(f"stopgo: {error}", file=sys.stderr)
    sys.exit(1)
STUDIES = {name: entry for name, entry in LISTED.items() if not entry.fault}


wildcard_constraints:
    study="[^/]+",
    part="[0-9]+",


def study(wildcards):
    if wildcards.study not in LISTED:
        raise WorkflowError(f"'{wildcards.study}' is not among the studies of config.yaml.")
    return LISTED[wildcards.study]


def logged(command):
    return command + LOGGED


def stage(options):
    """The command of a stage that takes more than its study and settings."""
    return logged(f"{STAGE} {options}")


def settings(*keys):
    """A rule is given only its own sections, or `section.key`s, so only those rerun it."""
    return lambda wildcards: study(wildcards).job(*keys)


def needs(step):
    """The files that a step of the chain reads."""
    return files(*STEPS[step].needs.split())


def makes(step):
    """The files that it writes."""
    return files(*STEPS[step].makes.split())


def settings_of(step):
    return settings(*STEPS[step].settings.split())


def numbered(names, numbers):
    """The files that the numbered jobs of a study make. Snakemake fills in the study."""
    return [pattern.replace("{part}", str(number)) for pattern in files(*names) for number in numbers]


def shared(*names):
    """The files that the jobs which share a large study make; a small one has none."""

    def inputs(wildcards):
        shares = study(wildcards).shares
        return list(dict.fromkeys(numbered(names, range(shares)))) if shares > 1 else []

    return inputs


def behaviours(wildcards):
    """How many of a log's are asked about, which is known once it has been read. Tracks have none."""
    try:
        checkpoints.read.get(study=wildcards.study)
    except IncompleteCheckpointException as waiting:
        # With a pattern in place of the path, whose braces would be taken for wildcards.
        raise IncompleteCheckpointException(waiting.rule, FILES["quality"]) from None
    return behaviour_count(wildcards.study, study(wildcards).settings)


def kinds_of(number):
    """What the jobs for starts and for stops make, of tracks (0) or of the behaviour of this number."""
    return numbered(["kind_share", "kind_pairs_share"], range(number * len(KINDS), (number + 1) * len(KINDS)))


def fitted_apart(wildcards):
    """What `influence` joins: a log's behaviours, or the two kinds of a large study of tracks."""
    if count := behaviours(wildcards):
        return numbered(["behaviour_share", "behaviour_pairs_share"], range(count))
    return kinds_of(0) if study(wildcards).shares > 1 else []


def herd_batches(wildcards):
    """Those of tracks, or of a log's first behaviour."""
    return numbered(["herd_replicates"], parts(study(wildcards).settings.checks.replicates))


def further_herd_batches(wildcards):
    """Those of a log's other behaviours, numbered on."""
    each = len(parts(study(wildcards).settings.checks.replicates))
    return numbered(["herd_replicates"], range(each, each * behaviours(wildcards)))


def target(pattern, name):
    """A study's file, for a rule without wildcards, to which braces in the name would look like one."""
    path = pattern.format(study=name)
    return f".snakemake/braced/{{/{quote(path)}" if "{" in name else path


def every_study(*names):
    """The named files of each study that could be loaded."""
    return [target(pattern, name) for name in STUDIES for pattern in files(*names)]


def memory(base, per_megabyte):
    """Megabytes for a job, from the size of its inputs; more on each retry."""
    return lambda wildcards, input, attempt: int(attempt * (base + per_megabyte * input.size_mb))


def minutes(base):
    """Time for a job, with as much again for each gigabyte of tracks; more on each retry."""
    return lambda wildcards, attempt: int(attempt * base * (1 + study(wildcards).megabytes / 1000))


def covariate_table(wildcards):
    """The hashes of the side tables. One that is missing is reported by the job."""
    paths = study(wildcards).settings.influence.files_in(study(wildcards).source)
    return " ".join(file_hash(path) for path in paths if path.is_file())


def covariate_memory(wildcards, attempt):
    """Covariates in the tracks take as much as reading those."""
    return int(
        attempt
        * (600 + 16 * study(wildcards).megabytes * bool(study(wildcards).settings.influence.of_animals))
    )


def spare_cores(wildcards):
    """All but one, up to four; two on a cluster, where the number is not known."""
    return max(1, min(4, (workflow.resource_settings.cores or 3) - 1))


REFUSALS = [target("logs/{study}/refused", name) for name in LISTED if name not in STUDIES]
