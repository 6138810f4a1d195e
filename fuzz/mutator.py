"""Changes to whole cells, columns and lines. Changes to single bytes seldom get past a table's first checks."""

import random
import re

import atheris

_CELLS = (
    b"| |0|-0|-1|1|0.25|1e-320|1e18|9e18|1e308|-1e308|1e999|nan|inf|-|NA|1,234|1.234|99999999999999999999|4294967296"
    b"|1615716000|1615716000000|736136.5|0:00|59:59.9|23:59:60|99999:00:00|-1 days +23:59:59|'seconds'|'0 sec'|'1 h'"
    b"|2021-03-14 02:30:00|2021-11-07 01:30:00|0001-01-01 00:00|9999-12-31T23:59:59+14:00|31/12/1969 1:00 PM"
    b'|"|""|#|FHR|HR3|UC|IUP|MRN|date|time|ms|record|bpm|kPa|16x999999|16:9|0(0)/ms|\xc3\xa9|\xd9\xa3'
).split(b"|")
_BETWEEN = re.compile(rb"([,;\t]| (?!\d\d?:))")


def mutate(data: bytes, max_size: int, seed: int) -> bytes:
    choose = random.Random(seed)
    if choose.random() < 0.25:
        return bytes(atheris.Mutate(data, max_size))
    lines = data[1:].split(b"\n")
    first, last = sorted(choose.choices(range(len(lines)), k=2))
    action = choose.randrange(6)
    if action == 0:
        del lines[first + 1 : last + 1]
    elif action == 1:
        lines[first:first] = lines[first : last + 1] * choose.randint(1, 9)
    elif action == 2:
        lines[first], lines[last] = lines[last], lines[first]
    else:
        cell, column = choose.choice(_CELLS), choose.choice((0, choose.randrange(12)))
        for at in range(first, last + 1) if action == 3 else [first]:
            cells = _BETWEEN.split(lines[at])
            cells[2 * column % (len(cells) + 1)] = cell
            lines[at] = b"".join(cells)
    return (data[:1] + b"\n".join(lines))[:max_size]
