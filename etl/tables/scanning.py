"""The two loops over a table's bytes: cutting it into cells, and reading plain decimals."""

import numpy as np
from numpy.typing import NDArray

from ctgdb.analysis.compiled import kernel
from ctgdb.arrays import Codes, Floats, Ints

Offsets = NDArray[np.int32]

NEWLINE, QUOTE, SPACE, TAB, MINUS, POINT, COMMA, ZERO = b'\n" \t-.,0'
MAX_QUOTED_LINES = 100  # in one cell
BAD_QUOTE = -1  # in place of a row's count of cells
BLANK, PLAIN, OTHER = range(3)
_EXACT_DIGITS = 15  # a whole number of so many digits and a power of ten are exact floats, so their ratio rounds once


@kernel
def cut_cells(data: Codes, separator: int, width: int, text: Codes, offsets: Offsets, rows: Ints) -> tuple[int, int]:
    """Copy each cell, trimmed and unquoted, to `text`. Returns the numbers of rows and of cells.

    `data` ends in a line feed. Each of `rows` gets a row's first cell, its count of cells and its line, from 0.
    Blank rows are left out. A row with a bad quote costs only its first line. A quoted cell may span lines, unless
    two of them have the separators of a whole row of `width` cells: those are rows, between two stray quotes.
    """
    at = size = cells = count = line = 0
    offsets[0] = 0
    while at < len(data):
        row_at, row_size, row_cells = at, size, cells
        spanned = full_lines = quoted_separators = 0
        line_cells = cells
        bad = False
        while True:
            while data[at] != separator and (data[at] == SPACE or data[at] == TAB):
                at += 1
            start = size
            if data[at] == QUOTE:
                at += 1
                while data[at] != QUOTE or data[at + 1] == QUOTE:
                    if data[at] == NEWLINE:
                        spanned += 1
                        full_lines += cells - line_cells + quoted_separators + 1 >= width
                        line_cells, quoted_separators = cells, 0
                        if at + 1 == len(data) or spanned > MAX_QUOTED_LINES:
                            bad = True
                            break
                    quoted_separators += data[at] == separator
                    if size > start or data[at] > SPACE:
                        text[size] = data[at]
                        size += 1
                    at += 2 if data[at] == QUOTE else 1
                if bad:
                    break
                at += 1
                while data[at] != separator and (data[at] == SPACE or data[at] == TAB):
                    at += 1
                if data[at] != separator and data[at] != NEWLINE:
                    bad = True
                    break
            else:
                byte = data[at]
                while byte != separator and byte != NEWLINE:
                    text[np.uint64(size)] = byte  # an unsigned index spares the test for a negative one
                    size += 1
                    at += 1
                    byte = data[np.uint64(at)]
            while size > start and text[np.uint64(size - 1)] <= SPACE:
                size -= 1
            cells += 1
            offsets[np.uint64(cells)] = size
            at += 1
            if data[np.uint64(at - 1)] == NEWLINE:
                break
        if spanned and not bad:
            full_lines += cells - line_cells + quoted_separators >= width
            bad = full_lines > 1 or cells - row_cells != width
        if bad:
            at, size, spanned = row_at, row_size, 0
            while data[at] != NEWLINE:
                at += 1
            at += 1
        if bad or size > row_size:
            rows[count, 0], rows[count, 1], rows[count, 2] = row_cells, BAD_QUOTE if bad else cells - row_cells, line
            count += 1
        if size == row_size:
            cells = row_cells
        line += spanned + 1
    return count, cells


@kernel
def read_decimals(text: Codes, offsets: Offsets, cells: Ints, values: Floats, kinds: Codes) -> None:
    """Read the chosen cells that are PLAIN: a minus, digits and a point or comma. All others get NaN.

    `1,234` and `1.234` are left as OTHER, since the mark may set off thousands.
    """
    for index in range(len(cells)):
        start, end = offsets[np.uint64(cells[index])], offsets[np.uint64(cells[index] + 1)]
        negative = start < end and text[np.uint64(start)] == MINUS
        first = start + negative
        whole, mark, divisor = 0, -1, 1.0
        plain = True
        for at in range(first, end):
            byte = text[np.uint64(at)]
            if ZERO <= byte <= ZERO + 9:
                whole = whole * 10 + (byte - ZERO)
                if mark >= 0:
                    divisor *= 10
            elif mark < 0 and byte in (POINT, COMMA):
                mark = at
            else:
                plain = False
        grouped = mark == end - 4 and first < mark <= first + 3 and text[first] != ZERO
        if plain and not grouped and 0 < end - first - (mark >= 0) <= _EXACT_DIGITS:
            values[index], kinds[index] = (-whole if negative else whole) / divisor, PLAIN
        else:
            values[index], kinds[index] = np.nan, BLANK if start == end else OTHER
