"""Reading a file again under other settings must not undo what a later batch has corrected since."""

import json
import sqlite3
from collections.abc import Container

from ...settings import Settings
from .files import BIRTHS
from .rows import Row, field_of, fill_row, values_of
from .store import ROW_COLUMNS, NewFile, Touched

_LATER_FILES = """
    select later.id, later.fields from register_file as later, register_file as own
    where own.id = ? and later.kind = own.kind and later.export <> own.export and later.failure is null
        and coalesce(later.first_id, later.id) > own.first_id
"""
_HELD = "select key, line from register_row where file_id = ? and own_faults is null"
_TAKEN_OUT = """
    select key, line from replaced_row where file_id = :id
    union select key, line from set_aside_row where file_id = :id
"""
_LISTING = "select file_id from replaced_row where key = ?"
_REWRITE = f"update register_row set {' = ?, '.join(ROW_COLUMNS)} = ? where rowid = ?"
_OF_KEY = f"select rowid, file_id, {', '.join(ROW_COLUMNS)} from register_row where key = ? and kind = ?"


def without_corrected(db: sqlite3.Connection, file: NewFile, settings: Settings, touched: Touched) -> list[Row]:
    """The rows that no later batch has replaced or deleted.

    A row that stands in the place of one of the others takes from it the columns that no later batch gave.
    """
    every = {name for name, field in file.layout.fields.items() if not field.is_extra}  # format 1 replaced whole rows
    later = {id_: set(json.loads(text)) if text else every for id_, text in db.execute(_LATER_FILES, (file.id,))}
    if not later:
        return file.rows
    held, taken_out = set(db.execute(_HELD, (file.previous_id,))), set(db.execute(_TAKEN_OUT, {"id": file.previous_id}))
    kept = []
    for row in file.rows:
        is_own = not row.key or (row.key, row.line) in held
        standing = None if is_own else _standing(db, file.kind, row, later)
        if is_own or not (standing or (row.key, row.line) in taken_out):
            kept.append(row)
            continue
        db.execute("insert into replaced_row values (?, ?, ?, ?)", (file.id, row.key, row.identity, row.line))
        touched.add(file.kind, row.key, None)  # so that a withdrawn infant's times are erased there too
        if standing and standing[2].cells and row.cells:
            rowid, file_id, other = standing
            listing = [file_id, *(id_ for (id_,) in db.execute(_LISTING, (row.key,)))]
            own = set(file.layout.fields).difference(file.lacking, *(later.get(id_, ()) for id_ in listing))
            values = {name: value for name, value in values_of(other).items() if field_of(name) not in own}
            values |= {name: value for name, value in values_of(row).items() if field_of(name) in own}
            if values != values_of(other):
                fill_row(other, values, file.layout, settings)
                db.execute(_REWRITE, (*(getattr(other, name) for name in ROW_COLUMNS), rowid))
                touched.add(file.kind, other.key, other.mrn)
    return kept


def _standing(db: sqlite3.Connection, kind: str, row: Row, later: Container[int]) -> tuple[int, int, Row] | None:
    """The rowid, the file and the content of a later batch's row that stands in a row's place."""
    for rowid, file_id, *columns in db.execute(f"{_OF_KEY} and own_faults is null", (row.key, kind)):
        if file_id in later and ((other := Row(*columns)).identity == row.identity or kind == BIRTHS):
            return rowid, file_id, other
    return None
