"""A hook of MkDocs. Its own search needs a web server, so the site gets one that also works from a file."""

from pathlib import Path
from typing import Any


def on_post_build(config: Any) -> None:
    folder = Path(config["site_dir"], "search")
    lunr, index, search = (
        file.read_text(encoding="utf-8")
        for file in (folder / "lunr.js", folder / "search_index.json", Path(__file__).with_name("search.js"))
    )
    (folder / "main.js").write_text(f"{lunr}\nconst sections = {index}.docs;\n{search}", encoding="utf-8")
