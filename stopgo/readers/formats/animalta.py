"""AnimalTA's coordinates: a pair of columns for each target, or a row for each if their number varies."""

import re

from stopgo.readers.formats.sheets import Sheet
from stopgo.readers.settings import InputSettings
from stopgo.readers.tables.headers import Layout


def adapt(layout: Layout, sheet: Sheet, stem: str, settings: InputSettings) -> None:
    """Positions are pixels whatever scale the project has, and animals in two arenas never meet."""
    arenas = {name: found[1] for name in layout.pairs if (found := re.match(r"(Arena\d+)_", name))}
    in_rows = layout.has("frame", "time", "arena", "ind", "x", "y")
    if not in_rows and not (arenas and layout.has("frame", "time")):
        return
    layout.format, layout.film = "AnimalTA", stem
    layout.in_pixels()
    if in_rows:
        layout.scene = layout.find("arena")
    parts = {name: re.fullmatch(r"(Arena\d+_Ind\d+)(?:_(.+))?", name) for name in layout.pairs}
    if all(parts.values()):
        layout.bodies = {name: (found[1], found[2] or "") for name, found in parts.items() if found}
    # Under the name with its body part, and without.
    layout.scenes = arenas | {name.rpartition("_")[0]: arena for name, arena in arenas.items()}
    layout.scenes |= {animal: arenas[name] for name, (animal, _) in layout.bodies.items()}
