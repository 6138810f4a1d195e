"""Small exports of tables alone, for the tests of the register."""

import csv
from dataclasses import replace
from inspect import cleandoc

import pytest

from ctgdb_etl.inputs.site_names import check_site_names
from ctgdb_etl.settings import Settings
from ctgdb_etl.settings_file import load_settings
from ctgdb_etl.vault.file import open_vault
from ctgdb_etl.vault.register.lookup import find_infant, find_mrns
from ctgdb_etl.vault.register.snapshot import snapshot
from ctgdb_etl.vault.register.update import update_register

SETTINGS = Settings(timezone="America/Los_Angeles")
NOON = "2015-06-01 12:00"


def find_mrn(vault, trace_id):
    return find_mrns(vault, [trace_id]).get(trace_id)


def birth(infant, **columns):
    """A births row. Unless told otherwise, each infant has a mother of its own."""
    return {"infant_id": infant, "mrn": f"M{infant}", "birth_time": NOON} | columns


def gas(infant, ph=7.2, **columns):
    return {"infant_id": infant, "time": "2015-06-01 12:05", "source": "cord_arterial", "ph": ph} | columns


def traces(**mrns):
    return [{"Trace Identifier": trace, "MRN": mrn} for trace, mrn in mrns.items()]


class Site:
    """A vault, and the exports that are read into it."""

    def __init__(self, folder, vault):
        self.folder, self.vault = folder, vault

    def ingest(self, batch="export", settings=None, **tables):
        """Write tables, given as rows or as text, into the batch's folder and read it."""
        for name, rows in tables.items():
            path = self.folder / batch / ("" if name in ("births", "crosswalk") else "clinical") / f"{name}.csv"
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("w", encoding="utf-8", newline="") as file:
                if isinstance(rows, str):
                    file.write(rows)
                    continue
                writer = csv.DictWriter(file, list(dict.fromkeys(column for row in rows for column in row)))
                writer.writeheader()
                writer.writerows(rows)
        return update_register(self.vault, self.folder / batch, replace(SETTINGS, **settings or {}))

    def read(self, toml, files, batch="export"):
        """Write export.toml and the files, which are given by name as text, and read them."""
        folder = self.folder / batch
        for name, text in {"export.toml": f'timezone = "{SETTINGS.timezone}"\n{toml}', **files}.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(cleandoc(text) + "\n", "utf-8")
        settings = load_settings(folder / "export.toml")
        check_site_names(settings, "export.toml")
        return update_register(self.vault, folder, settings)

    def rows(self, table, *columns, infant=None):
        return sorted(zip(*(self.values(table, column, infant) for column in columns), strict=True), key=str)

    def guid(self, infant):
        return find_infant(self.vault, infant).infant_guid

    def values(self, table, column, infant=None):
        """One column of the snapshot, for one infant or for all."""
        rows = snapshot(self.vault).tables[table].to_pylist()
        return [row[column] for row in rows if infant is None or row["infant_guid"] == self.guid(infant)]

    def marks(self, infant):
        """The cause of each of an infant's rejected values, by table and column."""
        columns = (self.values("rejected_value", name, infant) for name in ("table_name", "column_name", "cause"))
        return {f"{table}.{column}": cause for table, column, cause in zip(*columns, strict=True)}

    def rejects(self):
        """The line and column of each fault in the rejects report."""
        path = self.vault.folder / "rejects.csv"
        rows = csv.DictReader(path.read_text("utf-8-sig").splitlines()) if path.exists() else ()
        return [(int(row["line"] or 0), row["column"]) for row in rows]


@pytest.fixture(name="site")
def site_fixture(tmp_path):
    with open_vault(tmp_path / "vault") as vault:
        yield Site(tmp_path, vault)
