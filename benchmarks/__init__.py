"""A package of its own, or a `benchmarks` that a library installs by mistake (pyarrow 17) would hide it."""
