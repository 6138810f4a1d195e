"""Reading an export's births, crosswalk and clinical tables into the vault."""

import hashlib
import json
import re
import sqlite3
from dataclasses import astuple, dataclass, field, replace
from pathlib import Path

from ctgdb.errors import CtgdbError

from ...clinical.extras import extra_fields
from ...clinical.values import NO_TIME_OF_DAY
from ...report import count
from ...settings import DateOrder, Settings, name_key
from ...tables.limits import check_size
from ...tables.unreadable import Unreadable
from ..connection import Vault
from ..mrn import mask_mrns, qualify
from .corrections import without_corrected
from .extras import declare_extras, drop_unused_extras, held_extras
from .files import BIRTHS, CROSSWALK, KINDS, in_clinical, table_files
from .histories import impossible_histories
from .lookup import Mrns
from .reading import Reading, UnreadableFile, read_rows
from .report import (
    REJECTS_NAME,
    RegisterReport,
    changed_faults,
    count_rows,
    describe_rejects,
    faults_of,
    name_within,
    watch_faults,
    write_rejects,
)
from .rows import TRACE_ID, Layout, Row, encode
from .settle import settle
from .sites import apply_move, find_move
from .store import BirthsBeside, Effects, NewFile, Touched, apply_absent_rows, births_beside, overruled_mrns, store_rows
from .upgrade import format_1_digest, note_replaced

# The event is stored, and the site may have no more than its date, so these do not fail a run.
_HARMLESS = {(column, NO_TIME_OF_DAY.text) for column in ("death_time", "seizure_time")}
_IDENTIFIERS = {name_key(name) for name in ("infant_id", "mrn", TRACE_ID)}  # a file without these is refused


@dataclass(frozen=True)
class _File:
    """One of the export's tables, as the vault has it."""

    id: int
    failure: str | None
    unknown_columns: tuple[str, ...]
    date_order: DateOrder | None
    name: str  # to show
    effects: Effects = field(default_factory=Effects)
    unmet: tuple[str, ...] = ()  # ctgdb's names that the table's own [columns] leads to from a name that no file has


@dataclass(frozen=True)
class _Table:
    """One of the export's tables, as its folder has it."""

    kind: str
    folder: Path
    paths: list[Path]
    of_export: Settings

    @property
    def export(self) -> str:
        return qualify(self.of_export.site, _as_text(self.folder))

    @property
    def settings(self) -> Settings:
        return self.of_export.for_table(self.kind)

    @property
    def name(self) -> str:
        first = name_within(self.folder, self.paths[0])
        return first if len(self.paths) == 1 else f"the {self.kind} table ({len(self.paths):,} files)"

    def read(self, usual_order: DateOrder | None = None) -> Reading:
        layout, long = Layout(self.kind, extra_fields(self.of_export.extra)), self.of_export.table(self.kind).long
        return read_rows(layout, self.paths, self.settings, long, usual_order)

    def content(self) -> str:
        """A digest of the files' bytes."""
        digests = []
        for path in self.paths:
            try:
                check_size(path.stat().st_size)
                with path.open("rb") as file:
                    digests.append(hashlib.file_digest(file, "sha256").hexdigest())
            except (Unreadable, OSError) as error:
                raise UnreadableFile(path, error) from None
        return hashlib.sha256(" ".join(digests).encode()).hexdigest()

    def digest(self, content: str | None, births: BirthsBeside) -> str:
        """Covers the content and the settings that bear on reading it."""
        own, long = self.settings, self.of_export.table(self.kind).long
        extras = self.of_export.extra if self.kind in (BIRTHS, "infant_extra") else {}
        reading = (own.timezone, own.date_order, own.encoding, own.columns, own.units, own.values, own.missing, long)
        cohort = (self.of_export.timezone, own.study_start, own.study_end, own.min_gestational_weeks, own.mrn)
        text = repr((content, reading, extras, cohort, births.date_order, sorted(births.contested)))
        return hashlib.sha256(text.encode()).hexdigest()


def update_register(vault: Vault, folder: Path, settings: Settings) -> RegisterReport:
    """Read those of an export's tables that are new or changed.

    Raises CtgdbError, and changes nothing, if the births or the crosswalk cannot be read at all.
    """
    db, folder, touched, notes = vault.db, folder.resolve(), Touched(), list[str]()
    tables = {kind: _Table(kind, folder, paths, settings) for kind, paths in table_files(folder, settings).items()}
    export, mrns = qualify(settings.site, _as_text(folder)), Mrns(vault)
    files: dict[str, _File] = {}

    def births() -> list[Row]:
        return tables[BIRTHS].read().rows if BIRTHS in tables else []

    watch_faults(db)
    try:
        with vault.transaction():
            if moved := find_move(db, _as_text(folder), settings.site, births, notes):
                apply_move(db, moved, touched)
            declare_extras(db, export, settings.extra, touched)
            for kind, table in tables.items():
                has_births = kind != CROSSWALK and BIRTHS in files
                beside = births_beside(db, files[BIRTHS].id) if has_births else BirthsBeside()
                files[kind] = file = _update_table(db, table, beside, touched)
                if not file.failure:
                    apply_absent_rows(db, export, kind, table.settings.absent_rows, touched, file.effects)
            drop_unused_extras(db, export, settings.extra)
            settle(db, touched)
    except UnreadableFile as error:
        raise CtgdbError(f"{mask_mrns(str(error.path), mrns, settings.mrn)}: {error.cause}") from None
    problems = [problem for kind, file in files.items() for problem in _problems(db, kind, file, folder)]
    unmatched = [kind for kind in KINDS if settings.table(kind).files and kind not in tables]
    problems += [f"no file matches `files` under [tables.{kind}] in export.toml" for kind in unmatched]
    if absent := sorted(set(settings.extra) - _given_fields(db, files)):
        problems.append(f"no column of the births or of infant_extra gives extra.{', extra.'.join(absent)}")
    # A new birth or birth time can also turn a row of an earlier batch into a reject.
    changed, own = changed_faults(db), {file.id for file in files.values()}
    for file_id in sorted(file_id for file_id in changed.keys() - own if changed[file_id]):
        problems += describe_rejects(db, file_id, folder)
    problems += impossible_histories(db, touched.mothers)
    faults = [fault for file_id in sorted(own) for fault in faults_of(db, file_id)]
    has_failure = any(file.failure for file in files.values())
    rejects = vault.folder and vault.folder / REJECTS_NAME
    if vault.folder and (changed or faults or has_failure or _had_failure(db, export)):
        write_rejects(db, vault.folder)
    read = {path for table in tables.values() for path in table.paths}
    return RegisterReport(
        counts={kind: count_rows(db, file.id) for kind, file in files.items() if not file.failure},
        unknown_columns={kind: file.unknown_columns for kind, file in files.items() if file.unknown_columns},
        unknown_files=tuple(path.name for path in in_clinical(folder) if not any(p.is_relative_to(path) for p in read)),
        problems=notes + [_masked(problem, mrns, settings) for problem in problems],
        rejects_path=rejects if rejects and rejects.exists() else None,
        failed=any(changed.values())
        or has_failure
        or any(lost == "cell" and (column, cause) not in _HARMLESS for *_, column, cause, lost in faults),
        date_order=files[BIRTHS].date_order if BIRTHS in files else settings.date_order,
        touched=touched,
        moved=moved,
        bad_cells=sum(lost == "cell" for *_, lost in faults),
    )


def _masked(problem: str, mrns: Mrns, settings: Settings) -> str:
    """A file's name may hold an MRN, and a line's number may equal one."""
    parts = re.split(r"(, line \d+)", problem)
    return "".join(part if at % 2 else mask_mrns(part, mrns, settings.mrn) for at, part in enumerate(parts))


def _given_fields(db: sqlite3.Connection, files: dict[str, _File]) -> set[str]:
    query = "select value from register_file, json_each(fields) where register_file.id = ?"
    return {name for file in files.values() for (name,) in db.execute(query, (file.id,))}


def _had_failure(db: sqlite3.Connection, export: str) -> bool:
    return bool(db.execute("select 1 from register_file where export = ? and failure not null", (export,)).fetchone())


def _update_table(db: sqlite3.Connection, table: _Table, births: BirthsBeside, touched: Touched) -> _File:
    """Store one table's rows, unless the vault has them already."""
    place, settings, name = (table.export, table.kind), table.settings, table.name
    versions = "from register_file where export = ? and kind = ?"
    known = db.execute(
        f"select digest, id, failure, unknown_columns, date_order {versions} order by id desc", place
    ).fetchone()
    content, digest, failure, reading, paths = "", "", None, Reading(), list(map(_as_text, table.paths))
    try:
        content = table.content()
        digest = table.digest(content, births)
        if known and known[0] == digest and not known[2]:
            renamed = "update register_file set path = ?, paths = ? where id = ? and paths <> ?"
            db.execute(renamed, (paths[0], encode(paths), known[1], encode(paths)))
            return _File(known[1], None, tuple(json.loads(known[3])), known[4], name)
        reading = table.read(births.date_order)
    except UnreadableFile as error:
        if table.kind in (BIRTHS, CROSSWALK):
            raise
        failure, name, paths = error.cause, name_within(table.folder, error.path), [_as_text(error.path)]
        if known and (known[0], known[2]) == (digest, failure):
            return _File(known[1], failure, (), None, name)
    previous_id, previous_digest, previous_content, previous_fields, previous_count, first_id = db.execute(
        f"select max(id), digest, content, fields, rows_read, coalesce(first_id, id) {versions} and failure is null",
        place,
    ).fetchone()
    # Format 1 has no digest of the bytes alone, so under other settings the number of rows has to do.
    is_reread = content == previous_content if previous_content else reading.rows_read == previous_count
    rule = settings.mrn and encode(astuple(settings.mrn))
    file_id = db.execute(
        "insert into register_file values (null, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (
            *(*place, paths[0], digest, failure, reading.rows_read, encode(reading.unknown_columns)),
            *(reading.date_order, rule, settings.timezone, content, encode(reading.fields), encode(paths)),
            first_id if is_reread else None,
        ),
    ).lastrowid
    assert file_id
    if failure:
        return _File(file_id, failure, (), None, name)
    layout = Layout(table.kind, extra_fields(held_extras(db)))
    rows, lacking = reading.rows, set(layout.fields) - set(reading.fields)
    if same_bytes := content == previous_content:  # a corrected [columns] takes back what the wrong one gave
        lacking -= set(json.loads(previous_fields))
    elif previous_id and not previous_content and previous_digest == format_1_digest(table.paths[0], settings, births):
        note_replaced(db, previous_id, rows)
        same_bytes = True
    same_settings = previous_digest == table.digest(previous_content, births)
    file = NewFile(
        file_id, table.export, layout, rows, set(reading.fields), lacking, previous_id, same_bytes, same_settings
    )
    if is_reread:
        file = replace(file, rows=without_corrected(db, file, settings, touched))
    effects = store_rows(db, file, births, settings, touched)
    own = table.of_export.table(table.kind).columns
    unmet = [ours for key, ours in own.items() if key not in reading.mapped and name_key(ours) not in _IDENTIFIERS]
    return _File(file_id, None, reading.unknown_columns, reading.date_order, name, effects, tuple(unmet))


def _as_text(path: Path) -> str:
    """A full path that SQLite can hold, even if the name is not valid Unicode."""
    return str(path).encode(errors="backslashreplace").decode()


def _problems(db: sqlite3.Connection, kind: str, file: _File, folder: Path) -> list[str]:
    name = file.name
    if file.failure:
        return [f"{name} was not read: {file.failure}"]
    problems, effects = describe_rejects(db, file.id, folder), file.effects
    if file.unmet:
        problems.append(f"{name} lacks a name that [tables.{kind}.columns] maps to {', '.join(file.unmet)}")
    if kind == CROSSWALK and (overruled := overruled_mrns(db, file.id)):
        problems.append(f"{name} gives {count(overruled, 'tracing')} an invalid MRN; another row's valid one stands")
    if effects.deleted:
        problems.append(f"{name} no longer holds {effects.deleted:,} of its earlier rows, which were deleted")
    if effects.kept:
        problems.append(
            f"{name} no longer holds {effects.kept:,} of its earlier rows, which were kept, as it may be a later"
            ' extract. Set absent_rows = "delete" or "keep" in export.toml to settle it'
        )
    if effects.restored:
        problems.append(f'{name}: absent_rows = "keep" restored {count(effects.restored, "deleted row")}')
    if effects.changed:
        problems.append(f"{name} gives other values for {count(effects.changed, 'earlier row')}, now replaced")
    if effects.added_to:
        problems.append(f"{name} adds to infants who had rows already: {count(effects.added_to, 'earlier row')} kept")
    return problems
