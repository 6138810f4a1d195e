"""The vault's tables: those of a new vault, and the upgrade of an older one."""

import json
import os
import sqlite3
import uuid

from .register import schema as register
from .register.upgrade import UPGRADES

FORMAT_VERSION = 2

# Paths and names are blobs, because a file's name need not be valid text.
_FORMAT_1 = """
create table progress (sequence integer not null, clinical_revision text not null, register_revision text);
insert into progress values (0, '', null);
create table batch (id integer primary key, folder blob not null, settings text not null, unique (folder, settings));
create table source (
    id integer primary key,
    format text not null,
    name blob not null,
    content text not null,
    trace_id text,
    batch_id integer not null references batch,
    relinked_by blob,
    read_as text,
    problem text,
    ignored_rows integer,
    labors text not null
);
create index source_name on source (name);
create table location (
    path blob primary key, stamp text not null, content text not null, source_id integer not null references source
);
create index location_source on location (source_id);
create table part (
    trace_guid text primary key,
    revision text not null,
    source_id integer not null references source,
    status text not null,
    labor integer not null,
    infant_guid text,
    time_reference text,
    zero_ms integer,
    window_samples integer,
    fingerprint text,
    verdict text not null
);
create index part_source on part (source_id);
create index part_infant on part (infant_guid) where infant_guid is not null;
create table removed_tracing (trace_guid text primary key, withdrawn_mrn text);
create table promoted_tracing (trace_guid text primary key);
create table lake (folder blob primary key, files text not null, stamp text not null, problems text not null)
"""
# `changed` is the vault's sequence when the row last changed, so that a database takes only what it lacks.
_TO_FORMAT_2 = """
alter table part rename to tracing;
alter table tracing add column raw_digest text;
alter table tracing add column is_read integer not null default 0;
alter table tracing add column warnings text not null default '{}';
alter table tracing add column changed integer not null default 0;
update tracing set is_read = fingerprint is not null;
create index tracing_changed on tracing (changed);
create index tracing_warned on tracing (source_id) where warnings <> '{}';
create index tracing_unread on tracing (source_id) where zero_ms is not null and not is_read;
alter table removed_tracing add column changed integer not null default 0;
alter table location rename column path to place;
alter table source add column stated_mrn text;
alter table source add column values_digest text;
alter table source add column own_mrn text;
drop index source_name;
create index source_name on source (name, trace_id, stated_mrn);
create index source_content on source (content);
create index source_trace on source (trace_id);
create index source_batch on source (batch_id);
create index source_mrn on source (own_mrn) where own_mrn is not null;
create index source_relinked on source (relinked_by) where relinked_by is not null;
alter table progress add column links_outdated integer not null default 0;
update progress set links_outdated = exists (select 1 from source);
create table sketch (trace_guid text primary key, blocks blob not null);
create table lead (infant_guid text primary key, trace_guid text not null) without rowid;
insert or ignore into lead select infant_guid, trace_guid from tracing
    where infant_guid is not null and verdict = 'matched' and is_read;
create table run (first_sequence integer primary key, token text not null unique);
create table lake_file (
    path blob primary key, folder blob not null, batch_id integer, stamp text, read_as text, problems text not null
);
create index lake_file_folder on lake_file (folder);
create table lake_series (id integer primary key, folder blob not null, patient text not null);
create index lake_series_folder on lake_series (folder);
create index lake_series_patient on lake_series (patient);
create table lake_piece (
    series integer not null references lake_series,
    path blob,
    rows integer not null,
    checksum text not null,
    first_ms integer not null,
    last_ms integer not null
);
create index lake_piece_series on lake_piece (series);
create index lake_piece_path on lake_piece (path)
"""


def prepare(db: sqlite3.Connection, version: int) -> None:
    """Make the tables of a new vault (version 0), or bring an older vault's up to date, in one transaction."""
    if version == 0:
        vault = f"create table vault (id text not null); insert into vault values ('{uuid.uuid4()}')"
        db.executescript(f"begin; {vault}; {register.SCHEMA}; {_FORMAT_1}")
    else:
        db.execute("begin")
        UPGRADES[2](db)
    for statement in _TO_FORMAT_2.split(";"):
        db.execute(statement)
    _list_lake_files(db)
    db.execute(f"pragma user_version = {FORMAT_VERSION}")
    db.execute("commit")


def _list_lake_files(db: sqlite3.Connection) -> None:
    """Format 1 knew a lake's files but not what each gave. Having no stamp marks them for the lake's next ingest."""
    for folder, files, problems in db.execute("select folder, files, problems from lake").fetchall():
        for path in json.loads(files):
            own = [text.removeprefix(f"{path}: ") for text in json.loads(problems) if text.startswith(f"{path}: ")]
            row = [os.fsencode(path), folder, json.dumps(own)]
            db.execute("replace into lake_file (path, folder, problems) values (?, ?, ?)", row)
    db.execute("drop table lake")
