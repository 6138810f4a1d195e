"""The sites' own columns in a vault. Each folder declares its own, and a column allows what any of them does."""

import json
import sqlite3
from collections.abc import Mapping
from typing import Any

from ctgdb.early.fields import Field
from ctgdb.errors import CtgdbError

from ...clinical.extras import dump_extras, extra_fields, load_extras, widened
from ...settings import Extra
from .rows import MARK, encode
from .store import Touched

_WITH_EXTRAS = "kind in ('births', 'infant_extra')"


def held_extras(db: sqlite3.Connection) -> dict[str, Extra]:
    extras: dict[str, Extra] = {}
    for (text,) in db.execute("select declaration from extra order by rowid"):
        for name, extra in load_extras(text).items():
            extras[name] = widened(extras[name], extra) if name in extras else extra
    return dict(sorted(extras.items()))


def declare_extras(db: sqlite3.Connection, export: str, extras: Mapping[str, Extra], touched: Touched) -> None:
    """Record a folder's extras, and erase the values that a corrected declaration no longer allows."""
    before = held_extras(db)
    for name, extra in extras.items():
        others = db.execute("select declaration from extra where name = ? and export <> ?", (name, export))
        for earlier in (load_extras(text)[name] for (text,) in others):
            if (earlier.type, earlier.unit) != (extra.type, extra.unit):
                was = f"{earlier.type}{f' in {earlier.unit}' if earlier.unit else ''}"
                raise CtgdbError(
                    f"extra.{name} is a {was} in an earlier export; declare it alike, or give it another name"
                )
        db.execute(
            "insert into extra values (?, ?, ?)"
            " on conflict (export, name) do update set declaration = excluded.declaration",
            (export, name, dump_extras({name: extra})),
        )
    after = held_extras(db)
    for field in extra_fields({name: after[name] for name in before if after[name] != before[name]}):
        old, new = before[field.name], after[field.name]
        _erase(db, field, (old.type, old.unit) != (new.type, new.unit), touched)


def drop_unused_extras(db: sqlite3.Connection, export: str, extras: Mapping[str, Extra]) -> None:
    """Forget what a folder no longer declares, unless a row still holds a value of it."""
    for (name,) in db.execute("select name from extra where export = ?", (export,)).fetchall():
        if name not in extras and not any(_holders(db, table, name).fetchone() for table in _ROW_TABLES):
            db.execute("delete from extra where export = ? and name = ?", (export, name))


_ROW_TABLES = ("register_row", "set_aside_row")


def _holders(db: sqlite3.Connection, table: str, name: str) -> sqlite3.Cursor:
    return db.execute(
        f"""select rowid, kind, key, mrn, cells, times from {table}
        where {_WITH_EXTRAS} and (instr(cells, :key) or instr(times, :key))""",
        {"key": f'"{name}":'},
    )


def _erase(db: sqlite3.Connection, field: Field, has_new_type: bool, touched: Touched) -> None:
    for table in _ROW_TABLES:
        for rowid, kind, key, mrn, *texts in _holders(db, table, field.name).fetchall():
            cells, times = (json.loads(text or "{}") for text in texts)
            if has_new_type or not _is_allowed(cells.get(field.name), field):
                cells.pop(field.name, None)
                times.pop(field.name, None)
                cells[field.name + MARK] = "not_listed" if field.kind == "word" else "out_of_range"
                db.execute(
                    f"update {table} set cells = ?, times = ? where rowid = ?", (encode(cells), encode(times), rowid)
                )
            touched.add(kind, key, mrn)


def _is_allowed(value: Any, field: Field) -> bool:
    if value is None or field.kind == "flag":
        return True
    return bool(value in field.words if field.kind == "word" else field.low <= value <= field.high)
