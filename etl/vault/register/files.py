"""Which of an export's files are its births, its crosswalk and its clinical tables."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from ctgdb.early.tables import DECLARATIONS
from ctgdb.errors import CtgdbError

from ...settings import Settings, name_key
from ...tables.table import find_table, table_stem

BIRTHS, CROSSWALK = "births", "crosswalk"
KINDS = (BIRTHS, CROSSWALK, *DECLARATIONS, "infant_extra")

_TABLE_NAMES = {name_key(name + plural): name for name in KINDS[2:] for plural in ("", "s")}
_TABLE_NAMES[name_key("maternal_diagnoses")] = "maternal_diagnosis"
_HIDDEN = (".", "~$", "__MACOSX")


def table_files(folder: Path, settings: Settings) -> dict[str, list[Path]]:
    """The files of each table that the export has, births first. `files` takes the place of a table's usual name."""
    found = {kind: matching(folder, globs) for kind in KINDS if (globs := settings.table(kind).files)}
    named, claimed = set(found), {path for paths in found.values() for path in paths}
    for kind in (BIRTHS, CROSSWALK):
        if kind not in named and (path := find_table(folder, kind)) and path not in claimed:
            found[kind] = [path]
    for path in in_clinical(folder):
        name = _TABLE_NAMES.get(name_key(table_stem(path) or ""))
        if name and name not in named and path not in claimed and found.setdefault(name, [path]) != [path]:
            raise CtgdbError(f"{path.parent} holds both {found[name][0].name} and {path.name}: keep one")
    return {kind: found[kind] for kind in KINDS if found.get(kind)}


def in_clinical(folder: Path) -> Iterator[Path]:
    """What the export's clinical/ folder holds."""
    for parent in sorted(folder.iterdir()):
        if parent.name.lower() == "clinical" and parent.is_dir():
            yield from (path for path in sorted(parent.iterdir()) if not path.name.startswith(_HIDDEN))


def matching(folder: Path, globs: Iterable[str]) -> list[Path]:
    """The files that any of the globs names, in any letter case, without hidden ones and Excel's locks."""
    paths: set[Path] = set()
    for glob in globs:
        either_case = re.sub(r"\[[^]]*]|([^\W\d_])|(?<=[^/*])\*{2,}|\*{2,}(?=[^/*])", _glob_part, glob)
        paths.update([folder / glob] if "[" in glob and (folder / glob).is_file() else folder.glob(either_case))
    visible = (path for path in paths if not any(part.startswith(_HIDDEN) for part in path.relative_to(folder).parts))
    return sorted(path for path in visible if not path.is_dir() and path.name.lower() != "export.toml")


def _glob_part(part: re.Match[str]) -> str:
    """A letter in both cases. Stars beside other text are one star, where pathlib would raise."""
    return f"[{part[1].lower()}{part[1].upper()}]" if part[1] else "*" if part[0].startswith("*") else part[0]
