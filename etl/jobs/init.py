"""Drafting the settings of a folder of a hospital's files."""

from pathlib import Path

from ctgdb.errors import CtgdbError

from ..drafting.draft import draft
from ..drafting.lines import MARK
from ..inputs.discover import SETTINGS_FILE
from ..report import count


def init(folder: Path, out: Path | None = None) -> str:
    """Write the draft, to the folder's export.toml unless `out` is given, and return what to tell the user."""
    if not folder.is_dir():
        raise CtgdbError(f"{folder}: no such folder")
    out = out or next((path for path in folder.iterdir() if path.name.lower() == SETTINGS_FILE), folder / SETTINGS_FILE)
    if out.exists() or out.is_symlink():
        raise CtgdbError(f"{out} exists, and init replaces no file: give --out a new name for a second draft")
    made = draft(folder)
    with out.open("x", encoding="utf-8") as file:
        file.write(made.text)
    lines = [f"  {kind}: {count(files, 'file')}" for kind, files in made.files.items()]
    lines += [f"  not placed: {count(made.unplaced, 'file')}"] * bool(made.unplaced)
    settle = f"Settle the {count(made.checks, 'line')} marked {MARK} in it, then run `ctgdb ingest` on the folder."
    return "\n".join([f"Wrote {out}. Of the files that were opened:", *lines, settle])
