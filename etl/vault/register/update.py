"""Reading an export's births, crosswalk and clinical tables into the vault."""

import hashlib
import json
import sqlite3
from dataclasses import astuple, dataclass, field
from pathlib import Path

from ctgdb.errors import CtgdbError
from ctgdb.schema.early.tables import DECLARATIONS

from ...report import count
from ...settings import DateOrder, Settings, name_key
from ...tables.limits import check_size
from ...tables.table import find_table, table_stem
from ...tables.unreadable import Unreadable
from ..connection import Vault
from .report import RegisterReport, count_rows, describe_rejects, rejected_rows, write_rejects
from .rows import BIRTHS, CROSSWALK, Reading, encode, fields_of, read_rows
from .settle import settle
from .store import BirthsBeside, Effects, NewFile, Touched, apply_absent_rows, births_beside, overruled_mrns, store_rows

_TABLE_NAMES = {name_key(name + plural): name for name in DECLARATIONS for plural in ("", "s")}
_TABLE_NAMES[name_key("maternal_diagnoses")] = "maternal_diagnosis"


@dataclass(frozen=True)
class _File:
    """One of the export's tables, as the vault has it."""

    id: int
    failure: str | None
    unknown_columns: tuple[str, ...]
    date_order: DateOrder | None
    is_new: bool = False
    effects: Effects = field(default_factory=Effects)


def update_register(vault: Vault, folder: Path, settings: Settings) -> RegisterReport:
    """Read those of an export's tables that are new or changed.

    Raises CtgdbError, and changes nothing, if the births or the crosswalk cannot be read at all.
    """
    db, export, touched = vault.db, _as_text(folder), Touched()
    paths, unknown_files = _find_tables(folder)
    files: dict[str, _File] = {}
    rejected_before = rejected_rows(db)
    with vault.transaction():
        for kind, path in paths.items():
            births = files.get(BIRTHS) if kind in DECLARATIONS else None
            beside = births_beside(db, births.id) if births else BirthsBeside()
            files[kind] = _update_table(db, path, (export, kind), settings, beside, touched)
            if not files[kind].failure:
                apply_absent_rows(db, export, kind, settings.absent_rows, touched, files[kind].effects)
        if any(file.is_new or file.effects != Effects() for file in files.values()):
            settle(db, touched)
    problems = []
    for kind, file in files.items():
        name = paths[kind].relative_to(folder).as_posix()
        problems += _problems(db, file, name)
        if kind == CROSSWALK and (overruled := overruled_mrns(db, file.id)):
            problems.append(
                f"{name} gives {count(overruled, 'tracing')} an invalid MRN; another row's valid one stands"
            )
    # A new birth or birth time can also turn a row of an earlier batch into a reject.
    newly_rejected = {file_id for file_id, _ in rejected_rows(db) - rejected_before}
    for file_id in sorted(newly_rejected - {file.id for file in files.values()}):
        (earlier,) = db.execute("select path from register_file where id = ?", (file_id,)).fetchone()
        problems += describe_rejects(db, file_id, earlier)
    return RegisterReport(
        counts={kind: count_rows(db, file.id) for kind, file in files.items() if not file.failure},
        unknown_columns={kind: file.unknown_columns for kind, file in files.items() if file.unknown_columns},
        unknown_files=unknown_files,
        problems=problems,
        rejects_path=write_rejects(db, vault.folder) if vault.folder else None,
        failed=bool(newly_rejected) or any(file.failure for file in files.values()),
        date_order=files[BIRTHS].date_order if BIRTHS in files else settings.date_order,
        touched=touched,
    )


def _find_tables(folder: Path) -> tuple[dict[str, Path], tuple[str, ...]]:
    """The export's tables by kind, births first, and the names of the other files in clinical/."""
    paths = {kind: path for kind in (BIRTHS, CROSSWALK) if (path := find_table(folder, kind))}
    unknown = []
    clinical = [path for path in folder.iterdir() if path.name.lower() == "clinical" and path.is_dir()]
    for path in sorted(path for parent in clinical for path in parent.iterdir()):
        if path.name.startswith((".", "~$")):
            continue
        kind = _TABLE_NAMES.get(name_key(table_stem(path) or ""))
        if kind is None:
            unknown.append(path.name)
        elif paths.setdefault(kind, path) != path:
            raise CtgdbError(f"{path.parent} holds both {paths[kind].name} and {path.name}: keep one")
    return paths, tuple(unknown)


def _update_table(
    db: sqlite3.Connection,
    path: Path,
    place: tuple[str, str],
    settings: Settings,
    births: BirthsBeside,
    touched: Touched,
) -> _File:
    """Store one table's rows, unless the vault has them already. `place` is the export's folder and the kind."""
    export, kind = place
    versions = "from register_file where export = ? and kind = ?"
    known = db.execute(
        f"select digest, id, failure, unknown_columns, date_order {versions} order by id desc", place
    ).fetchone()
    content, digest, failure, reading = "", "", None, Reading([])
    try:
        content, digest = _digests(path, settings, births)
        if known and known[0] == digest and not known[2]:
            return _File(known[1], None, tuple(json.loads(known[3])), known[4])
        reading = read_rows(kind, path, settings, births.date_order)
    except (Unreadable, OSError) as error:
        failure = str(error.strerror if isinstance(error, OSError) else error)
        if kind in (BIRTHS, CROSSWALK):
            raise CtgdbError(f"{path}: {failure}") from None
        if known and (known[0], known[2]) == (digest, failure):
            return _File(known[1], failure, (), None)
    previous_id, previous_content, previous_fields = db.execute(
        f"select max(id), content, fields {versions} and failure is null", place
    ).fetchone()
    rule = settings.mrn and encode(astuple(settings.mrn))
    file_id = db.execute(
        "insert into register_file values (null, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (
            *(*place, _as_text(path), digest, failure, reading.rows_read, encode(reading.unknown_columns)),
            *(reading.date_order, rule, settings.timezone, content, encode(reading.fields)),
        ),
    ).lastrowid
    assert file_id
    if failure:
        return _File(file_id, failure, (), None, is_new=True)
    lacking = {field.name for field in fields_of(kind)} - set(reading.fields)
    if same_bytes := content == previous_content:  # a corrected [columns] takes back what the wrong one gave
        lacking -= set(json.loads(previous_fields))
    file = NewFile(file_id, export, kind, reading.rows, set(reading.fields), lacking, previous_id, same_bytes)
    effects = store_rows(db, file, births, settings, touched)
    return _File(file_id, None, reading.unknown_columns, reading.date_order, is_new=True, effects=effects)


def _as_text(path: Path) -> str:
    """A full path that SQLite can hold, even if the name is not valid Unicode."""
    return str(path.resolve()).encode(errors="backslashreplace").decode()


def _digests(path: Path, settings: Settings, births: BirthsBeside) -> tuple[str, str]:
    """A digest of a file's bytes, and one that also covers the settings that bear on reading it."""
    check_size(path.stat().st_size)
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256")
    content = digest.hexdigest()
    reading = (settings.timezone, settings.date_order, settings.encoding, settings.columns, settings.values)
    cohort = (settings.study_start, settings.study_end, settings.min_gestational_weeks, settings.mrn)
    digest.update(repr((reading, cohort, births.date_order, sorted(births.contested))).encode())
    return content, digest.hexdigest()


def _problems(db: sqlite3.Connection, file: _File, name: str) -> list[str]:
    if file.failure:
        return [f"{name} was not read: {file.failure}"]
    problems, effects = describe_rejects(db, file.id, name), file.effects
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
