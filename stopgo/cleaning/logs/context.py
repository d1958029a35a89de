"""What every step in the cleaning of a log needs."""

from dataclasses import dataclass

from stopgo.cleaning.settings import CleaningSettings
from stopgo.readers.fixes import RawFixes, RawLog


@dataclass
class Context:
    """The input, the `labels` that hold each behaviour, and what is to be told of them."""

    raw: RawFixes
    log: RawLog
    settings: CleaningSettings
    labels: dict[str, list[int]]
    notes: list[str]
    warnings: list[str]

    @property
    def has_window(self) -> bool:
        """Whether only part of the record is to be kept."""
        return self.settings.start is not None or self.settings.end is not None
