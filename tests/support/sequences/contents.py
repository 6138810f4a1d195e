"""A database's contents with each GUID replaced by what it stands for, so that two databases can be compared."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import psycopg
from psycopg import sql

import ctgdb

KEYS = ("trace_guid", "infant_guid", "mother_guid")
TABLES = """
select distinct table_schema, table_name from information_schema.columns join information_schema.tables
using (table_schema, table_name) where table_type = 'BASE TABLE' and column_name = any(%s)
"""
NOT_FROM_THE_SOURCES = ("annotation", "annotation_review", "annotated_samples", "public_source")
VARY_WITH_GUIDS = ("revision", "path", "sha256", "size_bytes")


@dataclass(frozen=True)
class Contents:
    rows: dict  # by table, as sorted text
    samples: dict  # as Site.samples gives them
    guids: dict  # by (tracing, public name), ("infant", mother) and ("mother", mother)
    tracings: set  # the GUIDs of all, with samples or without
    annotations: list  # the (GUID, start, end) of each


def read_contents(place):
    with psycopg.connect(place.url) as connection:
        query = sql.SQL("select to_jsonb(t) from {} as t")
        tables = {
            table[1]: [row for (row,) in connection.execute(query.format(sql.Identifier(*table)))]
            for table in connection.execute(TABLES, [list(KEYS)]).fetchall()
        }
    # This warning is a judgement on a batch as it was last read.
    tables["tracing_warning"] = [row for row in tables["tracing_warning"] if row["warning"] != "wrong_time_zone"]
    guids, samples = {}, {}
    for infant in tables["infant"]:
        assert infant["birth_weight_g"], "an infant has lost its weight"
        mother = int(infant["birth_weight_g"]) // 100 - 10
        assert ("infant", mother) not in guids, f"mother {mother} has her infant twice"
        guids |= {("infant", mother): infant["infant_guid"], ("mother", mother): infant["mother_guid"]}
    with ctgdb.connect(place.home, place.url) as db:
        for tracing in (row for row in tables["tracing"] if row["stage"]):
            number, levels = _minutes(db.load(tracing["trace_guid"], "combined").to_frame())
            key = number, tracing["source_record"]
            assert key not in guids, f"tracing {key} is stored twice"
            guids[key], samples[key] = tracing["trace_guid"], levels
    names = {guid: str(key) for key, guid in guids.items()}
    rows = {
        table: sorted(_without_guids(row, names) for row in rows)
        for table, rows in tables.items()
        if table not in NOT_FROM_THE_SOURCES
    }
    annotations = sorted((row["trace_guid"], row["start_s"], row["end_s"]) for row in tables["annotation"])
    return Contents(rows, samples, guids, {row["trace_guid"] for row in tables["tracing"]}, annotations)


def _minutes(frame):
    (number,) = set(frame.value[frame.measure == "UP"])
    fhr, minutes = frame[frame.measure == "FHR"], defaultdict(list)
    for minute, value in zip(np.floor(fhr.time_s / 60), fhr.value, strict=True):
        minutes[int(minute)].append(value)
    assert all(values == values[:1] * 240 for values in minutes.values()), f"tracing {number} has a broken minute"
    return int(number), {minute: values[0] for minute, values in minutes.items()}


def _without_guids(row, names):
    kept = {column: value for column, value in row.items() if value is not None and column not in VARY_WITH_GUIDS}
    return str(kept | {column: names.get(kept[column], "unnamed") for column in KEYS if column in kept})
