"""Taking off what a query tool prints around its rows: sqlcmd, SQL Server Management Studio, psql, SQL*Plus, mysql.

    MRN    BIRTH                    MRN,BIRTH
    ------ ----------------
    00123  2013-04-17 10:05    ->   00123,2013-04-17 10:05

    (1 row affected)

Lines are blanked and never removed, so that messages give the file's own line numbers.
"""

import csv
import io
import re

_END_BYTES = 1 << 16  # how far from the start the dashes may lie, and from the end the count of rows
_DASHES = re.compile(rb"^(?=[^\n]*---)[-+,;|\t ]+$", re.MULTILINE)
_COUNT = re.compile(
    rb"^(\(\d+ (rows?|row\(s\))( affected)?\)|\d+ rows? (selected\.?|in set\b.*)|Completion time: \S+) *$", re.MULTILINE
)
_BOX = re.compile(rb"\+[-+]+\+ *")
_HOLDS_A_VALUE = re.compile(rb'(^|[,;|\t])[ "]*-?\d[-\d.:/ ]*"?($|[,;|\t])')


def bare_rows(text: bytes) -> bytes:
    """The text without the dashes under its header and the count below its rows. Other text is returned as it is."""
    if _COUNT.search(tail := text[-_END_BYTES:]):
        text = text[: -len(tail)] + _COUNT.sub(b"", tail)
    if b"---" not in text[:_END_BYTES] or not (found := _DASHES.search(text, 0, _END_BYTES)):
        return text
    lines, dashes = text.split(b"\n"), found[0]
    if _BOX.fullmatch(dashes):
        return b"\n".join(b"" if line == dashes else line for line in lines)
    at = text.count(b"\n", 0, found.start())
    if not at or not lines[at - 1].strip() or any(map(_HOLDS_A_VALUE.search, lines[max(at - 2, 0) : at])):
        return text  # the dashes are a row of missing values
    header, lines[at] = lines[at - 1], b""
    for later in range(at + 2, len(lines)):
        if lines[later] == dashes and lines[later - 1].lstrip(b"\f") == header:  # SQL*Plus heads every page
            lines[later] = lines[later - 1] = b""
    if re.fullmatch(rb"-+( +-+)+ *", dashes) and not re.search(rb"[,;|\t]", header):
        lines[at - 1 :] = _cut_at_gaps(lines[at - 1 :], dashes)
    return b"\n".join(lines)


def _cut_at_gaps(lines: list[bytes], dashes: bytes) -> list[bytes]:
    """Columns of a fixed width, as CSV. A line that runs over a gap stays one cell, and so is reported as a bad row."""
    spans = [run.span() for run in re.finditer(rb"-+", dashes)]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for line in (line.decode(errors="replace").rstrip() for line in lines):
        fits = len(line) <= spans[-1][1] and not any(line[end : end + 1].strip() for _, end in spans)
        writer.writerow(line and ([line[start:end].strip() for start, end in spans] if fits else [line]))
    return text.getvalue().encode().split(b"\n")[:-1]
