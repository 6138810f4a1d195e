"""The way out of the vault for clinical data: GUIDs, declared values and times from birth, and nothing else."""

import io
import sqlite3

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.json

from ctgdb.schema.early.births import BIRTH_TABLES, MATERNAL
from ctgdb.schema.early.fields import EarlyTable
from ctgdb.schema.early.tables import DECLARATIONS

from ...clinical.snapshot import ARROW_SCHEMAS, Snapshot, in_order
from ..connection import Vault

_ROWS_A_READ = 50_000
_FILES = "select id from register_file where kind = :kind"
_BIRTHS = f"""
    select json_set(birth.cells, '$.infant_guid', infant.guid, '$.mother_guid', mother.guid)
    from register_row as birth join infant on infant.infant_id = birth.key join mother on mother.mrn = birth.mrn
    where birth.file_id in ({_FILES}) and birth.state = 'loaded' order by birth.birth_ms
"""
_CLINICAL = f"""
    select json_set(json_patch(clinical.cells, clinical.shifted), '$.infant_guid', infant.guid)
    from register_row as clinical join infant on infant.infant_id = clinical.key
    where clinical.file_id in ({_FILES}) and clinical.state = 'loaded'
"""
_REMOVED_INFANTS = """
    select guid from infant where not exists (
        select 1 from register_row where key = infant_id and kind = 'births' and state = 'loaded') order by guid
"""
_REMOVED_MOTHERS = """
    select guid from mother where (withdrawn or mrn in released_mother) and not exists (
        select 1 from register_row where mrn = mother.mrn and kind = 'births' and state = 'loaded') order by guid
"""


def revision(vault: Vault) -> str:
    """A token that changes whenever the snapshot may have."""
    return str(vault.db.execute("select revision from register_revision").fetchone()[0])


def snapshot(vault: Vault) -> Snapshot:
    """The EARLY rows of all batches, and the GUIDs that are no longer among them."""
    db = vault.db
    births = _read(db, _BIRTHS, "births", pa.unify_schemas([ARROW_SCHEMAS[table.name] for table in BIRTH_TABLES]))
    tables = {}
    for name, table in DECLARATIONS.items():
        rows = _read(
            db, _CLINICAL, name, pa.unify_schemas([ARROW_SCHEMAS[name], births.select(["infant_guid"]).schema])
        )
        if table.grain != "many":
            rows = _merged(births, rows, table)
        tables[name] = in_order(_latest_of_each_mother(rows) if table.grain == "mother" else rows, name)
    removed = [[guid for (guid,) in db.execute(query)] for query in (_REMOVED_INFANTS, _REMOVED_MOTHERS)]
    return Snapshot(tables, *removed)


def _read(db: sqlite3.Connection, query: str, kind: str, schema: pa.Schema) -> pa.Table:
    """Rows of JSON as a table, with the schema's columns and no others."""
    options = pyarrow.json.ParseOptions(explicit_schema=schema, unexpected_field_behavior="ignore")
    parts, rows = [schema.empty_table()], db.execute(query, {"kind": kind})
    while chunk := rows.fetchmany(_ROWS_A_READ):
        text = "\n".join(line for (line,) in chunk)
        parts.append(pyarrow.json.read_json(io.BytesIO(text.encode()), parse_options=options))
    return pa.concat_tables(parts)


def _merged(births: pa.Table, own_rows: pa.Table, table: EarlyTable) -> pa.Table:
    """A row for each birth, from the births table and the table's own file. Where both give a value they agree."""
    own = own_rows.take(pc.index_in(births["infant_guid"], own_rows["infant_guid"].combine_chunks()))
    columns = {field.name: pc.coalesce(births[field.name], own[field.name]) for field in table.fields}
    return pa.table({key: births[key] for key in table.keys} | columns)


def _latest_of_each_mother(rows: pa.Table) -> pa.Table:
    """The last known value of each column. The rows come in order of birth."""
    names = [field.name for field in MATERNAL.fields]
    latest = rows.group_by("mother_guid", use_threads=False).aggregate([(name, "last") for name in names])
    return latest.rename_columns({f"{name}_last": name for name in names})
