"""Placing a table's columns, with their units and the meanings of their words."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pyarrow as pa

from ctgdb.schema.early.fields import Field

from ..report import count
from ..settings import name_key
from ..tables.cells import parse_yes_no
from . import lexicon
from .fields import BIRTHS, BLOOD_GAS, ID_WORDS, VESSELS, fields_of, match_field
from .lines import MARK, Line, Section
from .phrases import best_match, is_plain, unit_in, words_of
from .shapes import Column

MIN_PEOPLE = 5  # a word outside the lexicon is shown only if this many patients share it
_MAX_WORDS = 40  # a column with more different texts, in most of its rows, is free text
_SENTINELS = ("99", "999", "9999", "-9", "-99", "-999", "88", "888", "-1")


@dataclass(frozen=True)
class Placed:
    """A column and the name that it is mapped to. `name` is the field's, which `target` may add a vessel to."""

    column: Column
    name: str
    target: str
    unit: str | None = None
    doubt: str = ""


def may_show(text: str, column: Column) -> bool:
    is_common = column.people[text] >= MIN_PEOPLE and len(text) <= 60 and sum(map(str.isdigit, text)) <= 5
    return is_plain(text) or (is_common and not column.has_dates)


def place(columns: Sequence[Column], kind: str, has_unit_column: bool = False) -> list[Placed]:
    """The columns that name a field of this table and whose cells fit it. Of rivals for a field, the surest stays."""
    rivals: dict[tuple[str, bool], list[Placed]] = {}
    for placed in _with_times([_placed(column, kind, has_unit_column) for column in columns], columns, kind):
        is_part = placed.column.has_only_dates or placed.unit == "lb"  # a date goes with a time, and lb with oz
        rivals.setdefault((placed.target, is_part), []).append(placed)
    chosen = []
    for (target, is_part), group in rivals.items():
        sure = [placed for placed in group if not placed.doubt]
        first, *others = sure or group
        if others and not has_unit_column:
            first = replace(first, doubt=f"or is it {' or '.join(other.column.name for other in others)}?")
        partners = rivals.get((target, not is_part), [])
        if first.column.has_only_dates and partners:
            if not partners[0].column.has_only_times:
                continue
            first = replace(first, target=target.removesuffix("time") + "date")
        chosen += [first, *(others if has_unit_column else ())]
    return chosen


def write(placed: Placed, section: Section, kind: str) -> None:
    """Add a column's line, and those of its words."""
    section.map(placed.column.name, placed.target, placed.unit, placed.doubt)
    column, field = placed.column, fields_of(kind)[placed.name]
    hidden = 0
    for text in _unread(column, field):
        line = _meaning(text, placed.name, field)
        if is_plain(text) or (may_show(text, column) and not placed.doubt):
            section.translate(placed.name, line)
        else:
            hidden += 1
    if hidden:
        section.notes.append(
            f"{MARK}: {column.name} has {count(hidden, 'rare word')} that ctgdb does not know, and that may identify "
            f"someone. Look in the file, and give meanings under [tables.{section.kind}.values.{placed.name}]."
        )
    if field.kind in ("integer", "number", "years", "weeks") and not placed.unit:
        for text in _SENTINELS:
            if column.counts.get(text, 0) > 1 and not field.low <= int(text) <= field.high:
                section.translate(placed.name, Line(text, "", "a code for no value?"))


def _with_times(found: list[Placed | None], columns: Sequence[Column], kind: str) -> list[Placed]:
    """Add the times that only their cells show: the table's own, and a time of day that follows its date."""
    own = "birth_time" if kind == BIRTHS else "time"
    if own in fields_of(kind) and not any(placed and placed.name == own for placed in found):
        for at, column in enumerate(columns):
            if column.has_dates and not found[at] and not {"mother", "birth"} <= words_of(column.name):
                found[at] = Placed(column, own, own, doubt="only its cells suggest it")
    for at, (placed, following) in enumerate(zip(found, columns[1:], strict=False), 1):
        if placed and placed.column.has_only_dates and following.has_only_times and not found[at]:
            found[at] = replace(placed, column=following)
    return [placed for placed in found if placed]


def _placed(column: Column, kind: str, has_unit_column: bool) -> Placed | None:
    match, words = match_field(column.name, kind), words_of(column.name)
    if not match or (words & ID_WORDS and not match.sure):
        return None
    name, doubt = match.meaning, "" if match.sure else "the name fits only in part"
    if name == "gestational_age_days" and (column.typical or 0) > 7:
        return Placed(column, "gestational_age_weeks", "gestational_age_weeks", "days", doubt)
    if name == "disposition" and column.mostly(lambda text: words_of(text) & {"birth", "livebirth", "liveborn"}):
        name = "stillborn"  # an outcome of the birth, and not of the stay
    if column.has_dates and f"{name}_time" in fields_of(kind):
        name += "_time"
    field = fields_of(kind)[name]
    if not (_fits(column, field, name) if column.counts else match.sure):
        return None
    unit, unit_doubt = (None, "") if has_unit_column else _unit(column, name)
    if name == "base_deficit" and (column.typical or 0) < 0:
        name, doubt = "base_excess", "it is called a deficit, but is mostly negative"
    elif name == "base_excess" and (column.typical or 0) > 0:
        doubt = "it is mostly positive, as a base_deficit is"
    elif field.kind == "flag" and "2" in column.counts:
        doubt = "it is coded, and 1 would be read as yes: give each code its meaning"
    elif name == "stillborn" and not words & {"stillborn", "stillbirth", "still", "death", "iufd"} and _flags(column):
        return None  # yes would mean the opposite
    elif words == {"weight"} or words == {"age"}:
        doubt = "the name does not say whose"
    target = name
    if kind == BLOOD_GAS and field.kind == "number" and len(vessels := words & set(VESSELS)) == 1:
        target = f"{VESSELS[min(vessels)]}_{name}"
    return Placed(column, name, target, unit, doubt or unit_doubt)


def _fits(column: Column, field: Field, name: str) -> bool:
    if field.is_time:
        return column.has_dates or column.has_only_times
    if column.has_dates or column.has_only_times:
        return False
    if field.kind == "icd":
        return column.mostly(lambda text: len(text) < 9 and text[1:2].isdigit())
    if field.kind in ("flag", "word") or (name in lexicon.WORDS and column.typical is None):
        is_coded = column.typical is None or len(column.counts) <= max(len(field.words), 2) + 2
        return is_coded and len(column.counts) <= max(_MAX_WORDS if field.words else 8, len(column.cells) // 20)
    return column.typical is not None and (name in lexicon.TYPICAL or field.low <= column.typical <= field.high)


def _unit(column: Column, name: str) -> tuple[str | None, str]:
    """The unit to set, and why it is in doubt."""
    ranges = lexicon.TYPICAL.get(name)
    if not ranges or column.typical is None or column.has_units:
        return None, ""
    own = next(iter(ranges))
    if (named := unit_in(column.name)) in ranges and name_key(column.name) != name_key(name):
        return None if named == own else named, ""
    fitting = [unit for unit, (low, high) in ranges.items() if low <= column.typical <= high]
    if fitting == [own] or (own == "g" and fitting == ["kg"] and column.may_be_thousands):  # 3.450 kg is 3,450 g
        return None, ""
    if not fitting:
        return own, f"the numbers are unusual in every unit ({', '.join(ranges)})"
    return fitting[-1], f"no unit is named, and the numbers look like {' or '.join(fitting)}"


def _flags(column: Column) -> list[str]:
    """The texts that are read as yes or no."""
    texts = list(column.counts)
    failed = parse_yes_no(pa.array(texts, pa.string())).failed
    return [text for text, no in zip(texts, failed, strict=True) if not no or text.lower() in ("checked", "unchecked")]


def _unread(column: Column, field: Field) -> list[str]:
    """The words of a column that need a meaning."""
    known = set(map(name_key, (*field.words, *field.synonyms)))
    if field.kind == "flag":
        known |= set() if "2" in column.counts else set(map(name_key, _flags(column)))
    elif field.kind != "word":
        texts = column.counts if field.name in lexicon.WORDS else ()
        return [text for text in texts if not text[0].isdigit() and name_key(text) not in known]
    return [text for text in column.counts if name_key(text) not in known]


def _meaning(text: str, name: str, field: Field) -> Line:
    listed = lexicon.WORDS.get(name, lexicon.FLAG_WORDS if field.kind == "flag" else {})
    meanings = {word: f"{word}|{listed.get(word, '')}" for word in field.words} or listed
    if match := best_match(text, meanings, ("birth",)):
        return Line(text, match.meaning, "" if match.sure else "is that what it means?")
    return Line(
        text, "?", f"what does it mean? Write {field.allowed}" if len(field.words) < 12 else "what does it mean?"
    )
