"""What an export's file holds: whose recordings, by its own columns or by its name."""

import hashlib
import os
import re
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from ..digests import content_of
from ..formats.catalog import read_identified, recognise, why_not
from ..formats.readout import NoClock, Readout
from ..pipeline.units import Head, Skip
from ..report import printable
from ..settings import Settings
from ..tables.table import BINARY_SUFFIXES, table_stem
from ..tables.unreadable import Unreadable
from ..vault.link.rules import spans_of
from ..vault.linker import TRACINGS

NOT_ONLY_TRACINGS = (".txt", ".rpt", *BINARY_SUFFIXES)  # these may be notes, unless their head shows otherwise
_NOT_AMONG_TRACINGS = "a recording outside tracings/: if it belongs to the export, name it under [tables.tracings]"


@dataclass(frozen=True, repr=False)
class ExportFile:
    path: Path
    format: str

    def read(self, settings: Settings) -> list[Readout]:
        """A file that says nothing of whose it is can be listed in the crosswalk under its own name."""
        trace_id, mrn = _in_name(self.path, settings)
        unnamed = None if self.format == "ge" else printable(_stem(self.path))
        return [
            replace(
                readout,
                mrn=(own := mrn if readout.mrn is None else readout.mrn),
                trace_id=readout.trace_id or trace_id or (unnamed if own is None else None),
            )
            for readout in read_identified(self.path, self.format, settings)
        ]


def look(path: Path, settings: Settings, is_tracing: bool, thorough: bool) -> list[Head] | Skip:
    """`is_tracing` says that the file lies where the export keeps its tracings.

    A GE file is known by its first row, and any other must be read. A table among the tracings that is in no known
    format counts as a GE file, so that reading it says what is wrong.
    """
    kind = recognise(path, settings)
    if not (kind and (kind.name or kind.format == "ge")):
        if not is_tracing or table_stem(path) is None or path.suffix.lower() in NOT_ONLY_TRACINGS:
            return Skip(why_not(path, settings))
        kind = None
    elif kind.format != "ge" and not is_tracing:
        return Skip(_NOT_AMONG_TRACINGS)
    format, (trace_id, mrn) = kind.format if kind else "ge", _in_name(path, settings)
    trace_id = (kind and format == "ge" and kind.trace_id) or trace_id
    head = Head(
        format,
        os.fsencode(_stem(path)),
        trace_id,
        content_of(kind.files if kind else [path]),
        stated_mrn=mrn,
        is_damaged=not kind,
    )
    if format == "ge" and not thorough:
        return [head]
    try:
        readouts = ExportFile(path, format).read(settings)
    except NoClock as error:
        return Skip(str(error), is_problem=bool(settings.table(TRACINGS).files))
    except Unreadable:
        return [head]  # reading it will say why
    by_patient: dict[tuple[str | None, str | None], list[Readout]] = {}
    for readout in readouts:
        if readout.streams:
            by_patient.setdefault((readout.trace_id, readout.mrn), []).append(readout)
    return [_described(replace(head, trace_id=t, stated_mrn=m), own) for (t, m), own in by_patient.items()] or [head]


def _described(head: Head, readouts: list[Readout]) -> Head:
    spans, digest = [span for readout in readouts for span in spans_of(readout)], hashlib.sha256()
    for stream in (stream for readout in readouts for stream in readout.streams):
        digest.update(stream.values[~np.isnan(stream.values)].data)
    span = min(first for first, _ in spans), max(last for _, last in spans)
    return replace(head, span=span, values_digest=digest.hexdigest()[:32])


def _stem(path: Path) -> str:
    return table_stem(path) or path.stem


def _in_name(path: Path, settings: Settings) -> tuple[str | None, str | None]:
    """The Trace Identifier and the MRN that the pattern `file_name` finds in the name, with or without its suffixes.

    A name's stray bytes are escaped, since the vault stores identifiers as text.
    """
    if not (pattern := settings.table(TRACINGS).file_name):
        return None, None
    above = "".join(f"{folder}/" for folder in path.parts[-1 - pattern.count("/") : -1])  # as in {mrn}/*
    match = _compiled(pattern).fullmatch(above + _stem(path)) or _compiled(pattern).fullmatch(above + path.name)
    found = {field: printable(text) for field, text in match.groupdict().items()} if match else {}
    return found.get("trace_id"), found.get("mrn")


@lru_cache(maxsize=8)
def _compiled(pattern: str) -> re.Pattern[str]:
    """A field takes as few letters as it can, so that `{mrn}_*` finds 7001234 in 7001234_2015_06."""
    parts = {"*": ".*?", "?": ".", "{mrn}": "(?P<mrn>.+?)", "{trace_id}": "(?P<trace_id>.+?)"}
    pieces = re.split(r"(\*|\?|\{mrn\}|\{trace_id\})", pattern)
    return re.compile("".join(parts.get(piece) or re.escape(piece) for piece in pieces), re.IGNORECASE)
