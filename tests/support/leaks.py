"""Searches all that a researcher can read for secrets, however they are encoded, packed or digested."""

import base64
import gzip
import hashlib
import io
import json
import os
import unicodedata
import zipfile
from pathlib import Path
from urllib.parse import quote

import psycopg
import pyarrow as pa
import pyarrow.parquet as pq
from psycopg import sql

ENCODINGS = ("utf-8", "cp1252", "utf-16-le", "utf-16-be")
DIGESTS = ("md5", "sha1", "sha256")
DIGEST_BYTES = 6  # a digest may be stored cut short, and this much of it does not occur by chance
TABLES = """
select schemaname, tablename from pg_tables where schemaname not in ('pg_catalog', 'information_schema')
union all values ('pg_catalog', 'pg_stats')
"""


def find_leaks(secrets, *, url=None, folders=(), printed=""):
    """The (secret, place) of each find in a database, in the files and names under `folders`, and in printed text.

    A secret is a text or a Path. It needs some eight characters if it could be part of a GUID or a checksum.
    """
    places = [("printed text", printed.encode(errors="surrogateescape"))]
    if url:
        places += _tables(url)
    for folder in folders:
        assert folder.is_dir(), f"there is no {folder} to search"
        for path in folder.rglob("*"):
            name = path.relative_to(folder.parent).as_posix()
            places.append((name, os.fsencode(path.name)))
            if path.is_file():
                places += _unpacked(name, path.read_bytes())
    places = [(name, data.lower()) for name, data in places]
    everything = b"\n".join(data for _, data in places)
    found = ((secret, form) for secret in secrets for form in _forms(secret) if form in everything)
    return sorted({(str(secret), name) for secret, form in found for name, data in places if form in data})


def _forms(secret):
    """The bytes that would give a secret away, with ASCII letters in lower case."""
    texts = {str(secret), secret.name, secret.stem} if isinstance(secret, Path) else {secret}
    texts = {unicodedata.normalize(form, text) for text in texts for form in ("NFC", "NFD")}
    texts = {cased for text in texts for cased in (text, text.lower(), text.upper())}
    forms = set()
    for text in texts:
        forms.update(text.encode(encoding) for encoding in ENCODINGS if _fits(text, encoding))
        escaped = (json.dumps(text)[1:-1], ascii(text)[1:-1], str(text.encode())[2:-1], quote(text))
        forms.update(form.encode() for form in (*escaped, text.encode().hex()))
        forms.add(text.encode("ascii", "xmlcharrefreplace"))
        if text.isdecimal() and len(text) < 19:
            forms.update(int(text).to_bytes(8, order) for order in ("little", "big"))
        for message in (text, ascii(text), ascii((text,)), json.dumps([text])):
            for name in DIGESTS:
                digest = hashlib.new(name, message.encode()).digest()[:DIGEST_BYTES]
                as_guid = f"{digest[:4].hex()}-{digest[4:].hex()}"
                forms.update((digest, digest.hex().encode(), as_guid.encode(), base64.b64encode(digest)))
    return {form.lower() for form in forms}


def _fits(text, encoding):
    return text.encode(encoding, "replace").decode(encoding) == text


def _tables(url):
    with psycopg.connect(url) as connection:
        for table in connection.execute(TABLES).fetchall():
            query = sql.SQL("select string_agg(t::text, ' ') from {} as t").format(sql.Identifier(*table))
            yield ".".join(table), (connection.execute(query).fetchone()[0] or "").encode()


def _unpacked(name, data):
    yield name, data
    if data.startswith(b"PAR1"):
        file = pq.ParquetFile(pa.BufferReader(data))
        table = file.read() if file.num_row_groups else file.schema_arrow.empty_table()
        for owner in (table.schema, *table.schema):  # Arrow keeps these in the footer in Base64
            for pair in (owner.metadata or {}).items():
                yield name, b" ".join(pair)
        for column in table.columns:
            yield name, str(column.to_pylist()).encode()
            if pa.types.is_temporal(column.type):
                yield name, " ".join(map(str, column.to_pylist())).encode()
    elif data.startswith(b"PK\3\4"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for member in archive.namelist():
                yield from _unpacked(f"{name}/{member}", archive.read(member))
    elif data.startswith(b"\x1f\x8b"):
        yield from _unpacked(name, gzip.decompress(data))
