"""Simulated studies with a known truth: for the example, for planning, and for testing the method."""

from stopgo.lazy import exports

__all__, __getattr__ = exports(
    __name__,
    design=["Design", "Plan"],
    herd_file=["HerdModel", "read_herd"],
    herds=["generate_herds"],
    study=["SyntheticStudy", "generate_study", "write_study"],
)
