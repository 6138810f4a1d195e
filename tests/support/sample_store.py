"""A small consistent database, written row by row so that the storage tests depend on no analysis."""

from dataclasses import astuple

import numpy as np
from typer.testing import CliRunner

from ctgdb.signals.recording import Channel, Recording
from ctgdb.signals.signal import Signal
from ctgdb.storage.backup.archive import data_tables
from ctgdb.storage.signal_files import write_recording
from ctgdb.vocabulary import FILE_STAGES
from ctgdb_etl.cli import app

MOTHER, INFANT, TRACING = (f"{digit * 8}-0000-4000-8000-000000000000" for digit in "abc")

ROWS = rf"""
insert into early.maternal (mother_guid) values ('{MOTHER}');
insert into early.infant (infant_guid, mother_guid, birth_weight_g) values ('{INFANT}', '{MOTHER}', 3400);
insert into early.blood_gas (infant_guid, source, ph)
    values ('{INFANT}', 'cord_arterial', 7.21), ('{INFANT}', 'cord_venous', 7.3);
insert into ctg.tracing (trace_guid, infant_guid, status, stage, source_record, source_format, revision)
    values ('{TRACING}', '{INFANT}', 'matched', 'features', E'Muñoz\t\\N\n\\.', 'wfdb', '{TRACING}');
insert into patterns.processing (trace_guid, stage, version, settings, ctgdb_version)
    select '{TRACING}', unnest('{{raw,combined,repaired,patterns,features}}'::text[]), 1, '{{"a": [1.5]}}', '0.1.0';
insert into ctg.signal_stats (trace_guid, measure, sensor, monitor, start_s, end_s, segments, received_samples,
                              samples, valid_samples, repeats_none_valid, repeats_one_valid, repeats_several_valid)
    values ('{TRACING}', 'HR1', 'external', 'unknown', -1200, 0, 1, 4800, 4800, 4800, 0, 0, 0);
insert into ctg.segment_stats (trace_guid, measure, sensor, monitor, start_s, end_s, valid_samples)
    values ('{TRACING}', 'HR1', 'external', 'unknown', -1200, 0, 4800);
insert into ctg.signal_coverage (trace_guid, epoch_start_s, fhr_share, up_share, mhr_share, fhr_usable_share,
                                 fhr_interpolated_share, fhr_noise_share, fhr_maternal_share, up_usable_share)
    values ('{TRACING}', -1200, 1, 0, 0, 1, 0, 0, 0, 0);
insert into ctg.epoch_features (trace_guid, epoch_start_s, usable_share, bas_dwell_s, acc_dwell_s, dec_dwell_s,
                                acceleration_count, deceleration_count, bas_mean, bas_sd)
    values ('{TRACING}', -1200, 1, 1170, 30, 0, 1, 0, 140, 0.1::float8 + 0.2);
insert into patterns.event (trace_guid, event_type, start_s, end_s, peak_s, level_bpm)
    values ('{TRACING}', 'BAS', -1200, -600, null, 140), ('{TRACING}', 'ACC', -600, -570, -580, null),
           ('{TRACING}', 'BAS', -570, 0, null, 140), ('{TRACING}', 'CON', -900, -840, -870, null),
           ('{TRACING}', 'CON', -700, -640, -670, null);
"""


def fill(store):
    """One birth with one tracing of 20 minutes. Returns the paths of its raw, combined and repaired files."""
    signal, files = Signal.from_array(np.full(4800, 140.0)), []
    for stage in FILE_STAGES:
        channel = Channel("HR1" if stage == "raw" else "FHR", "external", "unknown", signal)
        files.append(write_recording(store.home, Recording(TRACING, stage, (channel,))))
    with store.connect() as connection:
        connection.execute(ROWS)
        for file in files:
            columns = "trace_guid, stage, path, sha256, size_bytes, samples"
            connection.execute(f"insert into ctg.signal_file ({columns}) values (%s,%s,%s,%s,%s,%s)", astuple(file))
    return [store.home / file.path for file in files]


def query(store, statement):
    with store.connect() as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description is not None else None


def contents(store):
    """Every row and every signal file."""
    with store.connect() as connection:
        rows = {name: connection.execute(f"table {name}").fetchall() for name in data_tables(connection)}
    files = {path.relative_to(store.home): path.read_bytes() for path in store.home.rglob("*.parquet")}
    return {name: sorted(map(repr, table)) for name, table in rows.items()}, files


def run(*arguments, stdin=None):
    """A command, in this process, with its standard input. A CtgdbError is raised, not printed."""
    return CliRunner().invoke(app, list(map(str, arguments)), input=stdin, catch_exceptions=False)
