"""The search for leaks finds what is planted for it, so its silence elsewhere means something."""

import gzip
import hashlib
import json
import unicodedata
import zipfile
from datetime import datetime
from pathlib import Path

import psycopg
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support.leaks import find_leaks

NAME, MRN, PATH = "Muñoz", "7301945866", Path("/exports/ward 4/Inés Muñoz.csv")


def parquet(column, **metadata):
    sink = pa.BufferOutputStream()
    table = pa.table([column], pa.schema([pa.field("x", pa.array(column).type, metadata=metadata)]))
    pq.write_table(table, sink, compression="zstd", write_statistics=False)
    return sink.getvalue().to_pybytes()


PLANTED = {
    **{encoding: (NAME, f"to {NAME}.".encode(encoding)) for encoding in ("utf-8", "cp1252", "utf-16", "utf-16-be")},
    "capitals": (NAME, NAME.upper().encode()),
    "decomposed": (NAME, unicodedata.normalize("NFD", NAME).encode()),
    "json": (NAME, json.dumps(NAME).encode()),
    "gzip": (NAME, gzip.compress(NAME.encode() * 50)),
    "parquet text": (NAME, parquet([f"Mu Muñ ñoz {NAME} " * 50])),
    "parquet bytes": (NAME, parquet([f"Mu Muñ ñoz {NAME} ".encode() * 50])),
    "parquet list": (MRN, parquet([[float(MRN)]])),
    "parquet time": ("2015-06-01", parquet([datetime(2015, 6, 1, 12)])),
    "parquet metadata": (NAME, parquet([1], mother=NAME)),
    "binary number": (MRN, int(MRN).to_bytes(8, "little")),
    "md5": (MRN, hashlib.md5(MRN.encode()).digest()),
    "short sha256": (NAME, hashlib.sha256(NAME.encode()).hexdigest()[:16].upper().encode()),
    "digest of a path": (PATH, hashlib.sha256(bytes(PATH)).hexdigest().encode()),
    "digest of a path in a tuple": (PATH, hashlib.sha256(ascii((str(PATH),)).encode()).hexdigest().encode()),
    "digest of a file's name": (PATH, hashlib.md5(PATH.name.encode()).hexdigest().encode()),
}


@pytest.mark.parametrize("form", PLANTED)
def test_the_search_finds_a_planted_secret_in_a_file_and_in_a_zip(tmp_path, form):
    secret, data = PLANTED[form]
    (home := tmp_path / "home").mkdir()
    (home / "file").write_bytes(data)
    with zipfile.ZipFile(home / "backup.zip", "w", zipfile.ZIP_LZMA) as archive:
        archive.writestr("member", data)
    found = find_leaks([secret, "Nobody Else"], folders=[home])
    assert found == [(str(secret), "home/backup.zip/member"), (str(secret), "home/file")]


def test_the_search_finds_a_planted_secret_in_a_table_a_name_and_a_message(place):
    with psycopg.connect(place.url) as connection:
        connection.execute("create table as_text as select %s::text", [NAME])
        connection.execute("create table as_bytes as select %s::bytea", [NAME.encode()])
        connection.execute("create table as_guid as select md5(%s)::uuid", [MRN])
    (place.home / MRN).mkdir(parents=True)
    assert find_leaks([NAME, MRN], url=place.url, folders=[place.home], printed=f"not read: {NAME}") == [
        (MRN, f"home/{MRN}"),
        (MRN, "public.as_guid"),
        (NAME, "printed text"),
        (NAME, "public.as_bytes"),
        (NAME, "public.as_text"),
    ]
