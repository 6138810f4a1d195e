"""One export: the cohort, its tables and signals, the dictionary and the manifest."""

import hashlib
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa

from .. import __version__
from ..errors import CtgdbError
from ..repository import recordings
from ..repository.cohort import Cohort, select
from ..repository.naming import CHOSEN, find_all
from ..repository.session import Session
from ..storage.backup.archive import SESSION
from ..storage.catalog import Column, Relation, read_catalog
from ..storage.connection import Connection
from ..storage.signal_files import read_recording
from ..storage.upgrade.revisions import read_state
from . import signals, tables
from .folder import staged

FORMAT = 2  # raise it when a reader of this layout would misread the next
MANIFEST = "manifest.json"
SIGNALS = "signals"
SUFFIXES = {"parquet": ".parquet", "wfdb": ".hea"}

COHORT = Relation(
    "cohort",
    False,
    "The exported tracings, one a row.",
    (
        Column("trace_guid", "uuid", "The tracing."),
        Column("infant_guid", "uuid", "The infant. NULL without clinical data."),
        Column("mother_guid", "uuid", "The mother. NULL without clinical data."),
        Column("source_record", "text", "A public record's name. NULL for an identified source."),
        Column("status", "text", "What became of the tracing."),
        Column("stage", "text", "The last stage finished. NULL if no samples are stored."),
        Column("study_group", "text", "The infant's study group. NULL without clinical data."),
        Column("cesarean", "boolean", "Born by cesarean. NULL if unknown."),
        Column("coverage", "double precision", "Share with a usable FHR, of its span or of the filter's last_minutes."),
        Column("start_s", "double precision", "The first sample, in seconds from birth."),
        Column("end_s", "double precision", "The end of the last sample, in seconds from birth."),
        Column("signal_file", "text", "Its signals, relative to the export. NULL if none were exported."),
    ),
)
DICTIONARY = Relation(
    "dictionary",
    False,
    "The tables of this export. One row a column, after a row for the table itself.",
    tuple(Column(name, "text", "") for name in ("table", "column", "type", "description")),
)


@dataclass(frozen=True, kw_only=True)
class Request:
    cohort: Cohort
    tracings: Sequence[str] | None  # None is all of them
    saved_cohort: str | None = None  # the name that `tracings` came from
    format: str  # of the tables: parquet or csv
    signals: str  # parquet, wfdb or none
    stage: str


class SignalExport(NamedTuple):
    """A stored signal file, and the name to export it under."""

    trace_guid: str
    path: str
    time_reference: str
    name: str


Progress = Callable[[Sequence[SignalExport]], Iterable[SignalExport]]


def export(session: Session, request: Request, out: Path, progress: Progress = iter) -> dict[str, Any]:
    """Write the folder from one snapshot of the database, and return its manifest."""
    if (request.signals, request.stage) == ("wfdb", "raw"):
        raise CtgdbError("WFDB cannot hold the raw stage, whose sensors overlap. Use --stage combined, or Parquet.")
    with session.snapshot() as connection:
        connection.execute(SESSION)
        connection.execute("set local timezone = 'UTC'")
        among = None if request.tracings is None else find_all(session, request.tracings)
        cohort = select(session, request.cohort, among)
        if cohort.empty:
            raise CtgdbError("No tracing fits the filter, so nothing was exported. `ctgdb status` shows what there is.")
        signal_exports = (
            [] if request.signals == "none" else _signal_exports(session, list(cohort["trace_guid"]), request.stage)
        )
        files = {signal.trace_guid: f"{SIGNALS}/{signal.name}{SUFFIXES[request.signals]}" for signal in signal_exports}
        with staged(out, last=MANIFEST) as folder:
            # Signals come first, as the snapshot does not keep a writer from replacing their files.
            rounding = [
                _write_signals(session, signal, folder / files[signal.trace_guid])
                for signal in progress(signal_exports)
            ]
            cohort["signal_file"] = [files.get(guid) for guid in cohort["trace_guid"]]
            rows = _write_tables(connection, cohort, folder, request.format)
            about = {"format": request.signals, "stage": request.stage, "tracings": len(signal_exports)}
            manifest = {
                "format": FORMAT,
                "versions": _versions(session, connection, list(cohort["trace_guid"])),
                "filter": asdict(request.cohort) | {"tracings": request.tracings, "cohort": request.saved_cohort},
                "tracings": len(cohort),
                "signals": about | {"largest_rounding": max(rounding)} if signal_exports else None,
                "files": [_describe(folder, path, rows) for path in sorted(folder.rglob("*")) if path.is_file()],
            }
            (folder / MANIFEST).write_text(json.dumps(manifest, indent=2) + "\n", encoding="utf-8")
    return manifest


def _signal_exports(session: Session, guids: list[str], stage: str) -> list[SignalExport]:
    """The signal file of each tracing that has reached the stage. Raises if none has."""
    query = f"""
        select t.trace_guid, f.path, t.time_reference, t.source_record
        from {CHOSEN} join ctg.tracing as t using (trace_guid) join ctg.signal_file as f using (trace_guid)
        where f.stage = :stage order by chosen.place
    """
    rows = session.rows(query, guids=guids, stage=stage)
    if not rows:
        try:
            recordings.find_signal_files(session, guids[:1], stage)
        except CtgdbError as why:
            raise CtgdbError(f"{why} No other has them either: change --stage, or give --signals none.") from None
    session.store.check_home()
    names = signals.record_names([row[0] for row in rows], [row[3] for row in rows])
    return [
        SignalExport(guid, path, reference, name) for (guid, path, reference, _), name in zip(rows, names, strict=True)
    ]


def _write_signals(session: Session, signal: SignalExport, path: Path) -> float:
    try:
        recording = read_recording(session.store.home / signal.path)
    except CtgdbError as error:
        raise CtgdbError(f"Nothing was exported. If another command was writing, try again; else {error}") from None
    path.parent.mkdir(exist_ok=True)
    if path.suffix == SUFFIXES["wfdb"]:
        return signals.write_wfdb(path, recording, from_birth=signal.time_reference == "birth")
    signals.write_parquet(path, recording)
    return 0.0


def _write_tables(connection: Connection, cohort: pd.DataFrame, folder: Path, suffix: str) -> dict[Path, int]:
    """Write the tables, and return the number of rows in each file."""
    catalog = read_catalog(connection)
    relations = tables.exported(catalog)
    owners = {name: list(cohort[name].dropna().unique()) for name in tables.OWNERS}
    contents: dict[Relation, Iterable[pa.Table]] = {
        COHORT: [pa.Table.from_pandas(cohort, tables.arrow_schema(COHORT.columns), preserve_index=False)],
        DICTIONARY: [_dictionary([COHORT, *relations])],
        **{relation: tables.read_rows(connection, relation, catalog, owners) for relation in relations},
    }
    rows = {}
    for relation, chunks in contents.items():
        path = folder / f"{relation.name.replace('.', '/')}.{'csv' if relation is DICTIONARY else suffix}"
        path.parent.mkdir(exist_ok=True)
        rows[path] = tables.write_table(path, relation, chunks)
    return rows


def _dictionary(relations: list[Relation]) -> pa.Table:
    rows: list[tuple[str | None, ...]] = []
    for relation in relations:
        rows.append((relation.name, None, None, relation.comment))
        rows += [(relation.name, column.name, column.type, column.comment) for column in relation.columns]
    return pa.table(list(zip(*rows, strict=True)), schema=tables.arrow_schema(DICTIONARY.columns))


def _versions(session: Session, connection: Connection, guids: list[str]) -> dict[str, Any]:
    query = """
        select stage, array_agg(distinct version) from patterns.processing where trace_guid = any(:guids)
        group by stage order by stage
    """
    stages: dict[str, list[int]] = dict(session.rows(query, guids=guids))
    return {"ctgdb": __version__, "schema": read_state(connection).revision, "stages": stages}


def _describe(folder: Path, path: Path, rows: dict[Path, int]) -> dict[str, Any]:
    with path.open("rb") as file:
        checksum = hashlib.file_digest(file, "sha256").hexdigest()
    entry = {"path": path.relative_to(folder).as_posix(), "size_bytes": path.stat().st_size, "sha256": checksum}
    return entry | {"rows": rows[path]} if path in rows else entry
