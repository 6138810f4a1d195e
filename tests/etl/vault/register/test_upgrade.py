"""The register of a format 1 vault."""

import os
import sqlite3
from dataclasses import replace

import pytest
from support.register import SETTINGS, Site, birth, site_fixture  # noqa: F401

from ctgdb_etl.vault.register.upgrade import UPGRADES

FORMAT_1 = {
    "register_file": "id, export, kind, path, digest, failure, rows_read, unknown_columns, date_order, mrn_rule",
    "register_row": "file_id, line, kind, key, identity, state, own_faults, link_faults, mrn, birth_ms,"
    " gestation_weeks, plurality, own_exclusion, exclusion, cells, times, shifted",
}


@pytest.fixture
def upgraded(site):
    """A vault that had two extracts in one folder, taken back to what format 1 stored and then upgraded."""
    site.ingest(births=[birth("Z")])
    late = birth("A", birth_time="2015-06-01 23:00", discharge_time="2015-06-02 23:00")
    site.ingest(births=[late, birth("B", stillborn="yes")], uds="infant_id,time,substance\nA,2015-06-01,alcohol\n")
    db = sqlite3.connect(":memory:", isolation_level=None)
    site.vault.db.backup(db)
    for table, columns in FORMAT_1.items():
        definitions = columns.replace("id,", "id integer primary key,", table == "register_file")
        db.executescript(
            f"create table old ({definitions}); insert into old select {columns} from {table};"
            f"drop table {table}; alter table old rename to {table}"
        )
    db.executescript(
        """drop table set_aside_row; drop table replaced_row; drop table if exists batch; drop table extra;
        drop index mother_changed; drop index infant_mother; alter table mother drop changed;
        create table register_revision (revision);
        create table batch (id integer primary key, folder, settings);
        update register_row set times = null where kind = 'births';
        update register_row set cells = null where own_exclusion is not null;
        update register_row set shifted = '{"time_s":-86400.0}' where kind = 'uds'"""
    )
    rules = f'{{"settings": {{"timezone": "{SETTINGS.timezone}"}}}}'
    db.execute("insert into batch values (1, ?, ?)", (os.fsencode((site.folder / "export").resolve()), rules))
    UPGRADES[2](db)
    yield Site(site.folder, replace(site.vault, db=db))
    db.close()


def test_dates_become_calendar_days(site, upgraded):
    assert upgraded.values("uds", "time_s") == [0]


def test_a_follow_up_keeps_what_format_1_held(upgraded):
    upgraded.ingest("later", births=[birth("A", birth_time="2015-06-01 22:00"), birth("B")])
    assert (upgraded.values("infant", "discharge_s", "A"), upgraded.guid("B")) == ([25 * 3600], None)


def test_rows_that_format_1_kept_can_be_deleted(upgraded):
    upgraded.ingest(settings={"absent_rows": "delete"})
    assert upgraded.values("infant", "infant_guid") == [upgraded.guid("A")]
