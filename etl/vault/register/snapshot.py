"""The way out of the vault for clinical data: GUIDs, declared values and times from birth, and nothing else."""

import io
import json
import sqlite3
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.json

from ctgdb.early.additions import INFANT_EXTRA, REJECTED_VALUE
from ctgdb.early.births import BIRTH_TABLES, MATERNAL
from ctgdb.early.fields import EarlyTable

from ...clinical.snapshot import Snapshot, arrow_schema, declarations, in_order
from ..connection import Vault
from ..mrn import SITE_IN_SQL
from .extras import held_extras
from .files import BIRTHS
from .rows import MARK

_ROWS_A_READ = 50_000
_CHANGED = "(mother.changed > :since or mother.changed is null)"
_BIRTHS = f"""
    select json_set(
        birth.cells, '$.infant_guid', infant.guid, '$.mother_guid', mother.guid,
        '$.site', {SITE_IN_SQL.format("birth.key")})
    from {{}} birth.kind = 'births' and birth.state = 'loaded'
        and infant.infant_id = birth.key and mother.mrn = birth.mrn
    order by birth.birth_ms
"""
# A row whose every cell was bad is not stored, but its marks are.
_CLINICAL = """
    select clinical.kind, clinical.state = 'loaded',
        json_set(json_patch(clinical.cells, clinical.shifted), '$.infant_guid', infant.guid)
    from {} infant.infant_id = clinical.key and clinical.kind not in ('births', 'crosswalk')
        and clinical.shifted is not null
"""
# All rows are read fastest in their own order, and a few mothers' by way of the indexes.
_ALL_BIRTHS = _BIRTHS.format("register_row as birth cross join infant cross join mother where")
_ALL_CLINICAL = _CLINICAL.format("register_row as clinical cross join infant where")
_CHANGED_BIRTHS = _BIRTHS.format(f"mother cross join register_row as birth cross join infant where {_CHANGED} and")
_CHANGED_CLINICAL = _CLINICAL.format(
    f"mother cross join infant cross join register_row as clinical where {_CHANGED} and infant.mrn = mother.mrn and"
)
_REMOVED_INFANTS = f"""
    select infant.guid from mother cross join infant on infant.mrn = mother.mrn where {_CHANGED} and not exists (
        select 1 from register_row where key = infant_id and kind = 'births' and state = 'loaded')
"""
_REMOVED_MOTHERS = f"""
    select guid from mother where {_CHANGED} and (withdrawn or mrn in released_mother) and not exists (
        select 1 from register_row where mrn = mother.mrn and kind = 'births' and state = 'loaded')
"""
_OWNER = pa.schema([("infant_guid", pa.string())])
_HOMES = {field.name: table.name for table in BIRTH_TABLES for field in table.fields}


def snapshot(vault: Vault, since: int = -1) -> Snapshot:
    """The rows of all mothers, or of those who changed after a sequence, and their GUIDs that are no longer in use."""
    db, extras, chosen = vault.db, held_extras(vault.db), {"since": since}
    declared = declarations(extras)
    lines, rejected = _lines(db, since)
    schemas = {name: arrow_schema(table) for name, table in declared.items()}
    once = [schemas[name] for name, table in declared.items() if table.grain != "many"]
    births = _parsed(lines.get(BIRTHS, []), pa.unify_schemas(once))
    homes = _HOMES | dict.fromkeys(extras, INFANT_EXTRA.name)
    tables = {}
    for name, table in declared.items():
        if table == REJECTED_VALUE:
            rows = pa.Table.from_pylist(list(_rejected_values(rejected, homes)), schemas[name])
        else:
            rows = _parsed(lines.pop(name, []), pa.unify_schemas([schemas[name], _OWNER]))
        if table.grain != "many":
            rows = _merged(births, rows, table)
        if table.grain == "mother":
            rows = _latest_of_each_mother(rows)
        tables[name] = in_order(_with_any_value(rows) if name == INFANT_EXTRA.name else rows, table)
    infants, mothers = (sorted(guid for (guid,) in db.execute(q, chosen)) for q in (_REMOVED_INFANTS, _REMOVED_MOTHERS))
    return Snapshot(tables, infants, mothers, extras)


def _lines(db: sqlite3.Connection, since: int) -> tuple[dict[str, list[str]], list[tuple[str, str]]]:
    """The JSON of the loaded rows by kind, and the kind and JSON of each row that has a mark."""
    births, clinical = (_ALL_BIRTHS, _ALL_CLINICAL) if since < 0 else (_CHANGED_BIRTHS, _CHANGED_CLINICAL)
    lines = {BIRTHS: [line for (line,) in db.execute(births, {"since": since})]}
    marked = [(BIRTHS, line) for line in lines[BIRTHS] if MARK in line]
    for kind, is_loaded, line in db.execute(clinical, {"since": since}):
        if is_loaded:
            lines.setdefault(kind, []).append(line)
        if MARK in line:
            marked.append((kind, line))
    return lines, marked


def _rejected_values(marked: list[tuple[str, str]], homes: dict[str, str]) -> Iterator[dict[str, str]]:
    for kind, line in marked:
        cells = json.loads(line)
        for name in (key.removesuffix(MARK) for key in cells if key.endswith(MARK)):
            table = homes.get(name, BIRTHS) if kind == BIRTHS else kind
            yield {
                "infant_guid": cells["infant_guid"],
                "table_name": table,
                "column_name": name,
                "cause": cells[name + MARK],
            }


def _parsed(lines: list[str], schema: pa.Schema) -> pa.Table:
    """Rows of JSON as a table, with the schema's columns and no others."""
    options = pyarrow.json.ParseOptions(explicit_schema=schema, unexpected_field_behavior="ignore")
    parts = [schema.empty_table()]
    for start in range(0, len(lines), _ROWS_A_READ):
        text = "\n".join(lines[start : start + _ROWS_A_READ])
        parts.append(pyarrow.json.read_json(io.BytesIO(text.encode()), parse_options=options))
    return pa.concat_tables(parts)


def _merged(births: pa.Table, own_rows: pa.Table, table: EarlyTable) -> pa.Table:
    """A row for each birth, from the births table and the table's own file. Where both give a value they agree."""
    own = own_rows.take(pc.index_in(births["infant_guid"], own_rows["infant_guid"].combine_chunks()))
    columns = {column.name: pc.coalesce(births[column.name], own[column.name]) for column in table.columns}
    return pa.table({key: births[key] for key in table.keys} | columns)


def _with_any_value(rows: pa.Table) -> pa.Table:
    has_value = pc.is_null(rows[0])
    for column in rows.columns[1:]:
        has_value = pc.or_(has_value, pc.is_valid(column))
    return rows.filter(has_value)


def _latest_of_each_mother(rows: pa.Table) -> pa.Table:
    """The last known value of each column. The rows come in order of birth."""
    names = [field.name for field in MATERNAL.fields]
    latest = rows.group_by("mother_guid", use_threads=False).aggregate([(name, "last") for name in names])
    return latest.rename_columns({f"{name}_last": name for name in names})
