"""Any table to fixes, from a file or a data frame: which column holds what, and what its cells say."""

from stopgo.lazy import exports

__all__, __getattr__ = exports(__name__, table=["read_table"])
