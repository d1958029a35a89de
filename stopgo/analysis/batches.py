"""Long simulations are cut into batches, each with its own seeds, so that jobs can run them side by side."""

REPLICATES_PER_JOB = 250
GROUPS_PER_JOB = 100_000  # simulated, of each size


def parts(replicates: int, each: int = REPLICATES_PER_JOB) -> range:
    """The batches into which replicates are cut: by default, those of the fit checks."""
    return range(-(-replicates // each))


def numbers_in(part: int, replicates: int) -> range:
    """The replicates of one batch of the fit checks."""
    return range(replicates)[part * REPLICATES_PER_JOB :][:REPLICATES_PER_JOB]
