"""Globs that name files without showing a patient's name, number or date that the files' own names may hold."""

import re
from collections.abc import Collection, Iterable
from fnmatch import fnmatchcase
from pathlib import Path

from ctgdb.early.tables import DECLARATIONS

from ..tables.files import on_disk
from . import lexicon
from .lines import Line

_RUN = re.compile(r"[A-Z][a-z]+(?=[A-Z])|[^\W\d_]+|\d+|[^\w /.-]")
_STARS = re.compile(r"\*(?:[ _.-]*\*)+")
_SUFFIXES = re.compile(r"(\.(csv|tsv|txt))?\.(sas7bdat|[a-z]{1,4}\d?|parquet)$", re.IGNORECASE)
_LEVELS = 3
_SHOWN = frozenset((*lexicon.FILE_WORDS.split(), *"_".join(DECLARATIONS).split("_")))
_RUN_TOGETHER = re.compile(f"({'|'.join(word for word in sorted(_SHOWN) if len(word) > 2)}){{2,3}}")  # cordgas


def masked(name: str, level: int = 0) -> str:
    """A star for each word that may be a name. Level 1 keeps its first letter, and level 2 its length too."""

    def shown(run: re.Match[str]) -> str:
        word = run[0]
        if word.lower() in _SHOWN or _RUN_TOGETHER.fullmatch(word.lower()):
            return word
        start = word[0] if level and word.isalpha() else ""
        return start + ("?" * (len(word) - len(start)) if level > 1 else "*")

    return _STARS.sub("*", _RUN.sub(shown, name))


def masked_path(path: Path, folder: Path, level: int = 0) -> str:
    name = on_disk(path).relative_to(folder).as_posix()
    found = _SUFFIXES.search(name)
    suffixes = found[0] if found and set(re.findall("[a-z]+", found[0].lower())) <= _SHOWN else ""
    return masked(name.removesuffix(suffixes), level) + suffixes


def files_line(paths: Iterable[Path], others: Collection[Path], folder: Path, whole_folders: bool) -> Line:
    """The `files` setting that names these files and none of the others."""
    own = sorted(set(map(on_disk, paths)))
    foreign = [path.relative_to(folder).as_posix().lower() for path in set(map(on_disk, others)) - set(own)]
    globs: list[str] = []
    doubt = ""
    for path in own:
        if any(_matches(path.relative_to(folder).as_posix().lower(), glob) for glob in globs):
            continue
        choices = [masked_path(path, folder, level) for level in range(_LEVELS)]
        if whole_folders:
            tops = [glob.partition("/")[0] + "/**/*" for glob in choices if "/" in glob]
            if tops[:1] == ["*/**/*"] and len({other.relative_to(folder).parts[0] for other in own}) == 1:
                del tops[0]  # it would take in any folder that is added later
            choices = [*tops, re.sub(r"[^/]+(?=\.[^/.]+$)", "*", choices[0]), *choices]
        fitting = [glob for glob in choices if not any(_matches(name, glob) for name in foreign)]
        globs.append((fitting or choices)[0])
        doubt = doubt or "this also names other files: write the names out" * (not fitting)
    return Line("files", globs[0] if len(globs) == 1 else globs, doubt)


def _matches(name: str, glob: str) -> bool:
    parts, wanted = name.split("/"), glob.lower().split("/")
    if "**" in wanted:
        return len(parts) > 1 and fnmatchcase(parts[0], wanted[0])
    return len(parts) == len(wanted) and all(map(fnmatchcase, parts, wanted))
