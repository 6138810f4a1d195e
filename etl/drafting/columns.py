"""Placing a table's columns, with their units and the meanings of their words."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ctgdb.early.fields import Field

from ..clinical.names import BLOOD_PRESSURE, Meaning
from ..clinical.units import PARTS, WEEKS_DOT_DAYS, known_unit
from ..clinical.values import is_readable
from ..report import count
from ..settings import Settings
from . import lexicon
from .fields import BIRTHS, BLOOD_GAS, ID_WORDS, VESSELS, fields_of
from .lines import MARK, Line, Section
from .phrases import best_match, is_plain, words_of
from .shapes import BLANKS, Column, says_no_value

MIN_PEOPLE = 5  # a word outside the lexicon is shown only if this many patients share it
_MAX_WORDS = 40  # a column with more different texts, in most of its rows, is free text
_A_NAME = re.compile(r"^[^\W\d]+, ?[^\W\d]+( \w\.?)?$|\b(Dr|DR|MD|RN|CNM|Prof|Mrs?|Ms)\b|^[A-Z]\. ?[A-Z]\w")
_DEAD = frozenset(("stillborn", "stillbirth", "still", "death", "iufd"))
_SENTINELS = ("99", "999", "9999", "-9", "-99", "-999", "88", "888", "-1")


@dataclass(frozen=True)
class Placed:
    """A column and the name that it is mapped to. `name` is the field's, which `target` may add a vessel to."""

    column: Column
    name: str
    target: str
    unit: str | None = None
    doubt: str = ""

    @property
    def is_part(self) -> bool:
        """Whether it is a date beside a time, ounces beside pounds, or days beside weeks."""
        is_rest = any(self.unit == unit and (self.column.typical or 0) < size for unit, size in PARTS.values())
        return is_rest or self.column.has_only_dates

    def doubted(self, doubt: str) -> "Placed":
        return replace(self, doubt="; ".join(filter(None, (self.doubt, doubt))))


def may_show(text: str, column: Column) -> bool:
    is_common = column.people[text] >= MIN_PEOPLE and len(text) <= 60 and sum(map(str.isdigit, text)) <= 5
    return is_plain(text) or (is_common and not column.has_dates and not _A_NAME.search(text))


def place(columns: Sequence[Column], kind: str, has_unit_column: bool = False) -> list[Placed]:
    """The columns that name a field of this table and whose cells fit it. Of rivals for a field, the surest stays."""
    rivals: dict[tuple[str, bool], list[Placed]] = {}
    for placed in _with_unnamed([_placed(column, kind, has_unit_column) for column in columns], columns, kind):
        rivals.setdefault((placed.target, placed.is_part), []).append(placed)
    chosen = []
    for (target, is_part), group in rivals.items():
        if fields_of(kind)[group[0].name].kind in ("word", "flag"):  # an EHR gives a code beside its name
            group = [placed for placed in group if placed.column.typical is None] or group
        first, *others = [placed for placed in group if not placed.doubt] or group
        if not has_unit_column and any(other.column.cells != first.column.cells for other in others):
            first = first.doubted(f"or is it {' or '.join(other.column.name for other in others)}?")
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
    unread, codes, hidden = _unread(column, field), column.label.codes, 0
    lines = [replace(_meaning(codes.get(text, text), placed.name, field), key=text) for text in unread]
    # Under a slipped header stand the cells of another column, such as the midwives' names.
    is_as_named = not placed.doubt and sum(line.value == "?" for line in lines) < len(column.counts)
    for line in lines:
        if not line.doubt or is_plain(line.key) or (is_as_named and may_show(line.key, column)):
            section.translate(placed.name, line)
        else:
            hidden += 1
    if hidden:
        section.notes.append(
            f"{MARK}: {column.name} has {count(hidden, 'word')} that ctgdb does not know, and that may identify "
            f"someone. Look in the file, and give meanings under [tables.{section.kind}.values.{placed.name}]."
        )
    if field.kind in ("integer", "number", "years", "weeks") and not placed.unit:
        for text in _SENTINELS:
            if column.counts.get(text, 0) > 1 and not field.low <= int(text) <= field.high:
                section.translate(placed.name, Line(text, "", "a code for no value?"))


def _is_own_time(column: Column) -> bool:
    return column.has_dates and not {"mother", "birth"} <= column.words


def _has_words_of(name: str) -> Callable[[Column], bool]:
    field = fields_of(BLOOD_GAS if name == "source" else BIRTHS)[name]
    return lambda column: (
        len(column.counts) > 1
        and _fits(column, field, name)
        and column.mostly(lambda text: _meaning(text, name, field).value not in ("?", ""))
    )


_TOLD_BY_CELLS: dict[str, Callable[[Column], bool]] = {
    "birth_time": _is_own_time,
    "time": _is_own_time,
    "gestational_age_weeks": lambda column: column.mostly(re.compile(r"[34]\d ?[+wW] ?[0-6]").match),
    "birth_weight_g": lambda column: 2800 < (column.typical or 0) < 3800 and column.words.isdisjoint(ID_WORDS),
    "ph": lambda column: 7 < (column.typical or 0) < 7.45 and 6.3 < min(column.numbers) <= max(column.numbers) < 7.8,
    **{name: _has_words_of(name) for name in ("sex", "delivery_mode", "presentation", "source")},
}


def _with_unnamed(found: list[Placed | None], columns: Sequence[Column], kind: str) -> list[Placed]:
    """Add the fields that only their cells show, and a time of day that follows its date."""
    for name in _TOLD_BY_CELLS.keys() & fields_of(kind).keys() - {placed.name for placed in found if placed}:
        for at, column in enumerate(columns):
            if not found[at] and _TOLD_BY_CELLS[name](column):
                found[at] = Placed(column, name, name, doubt="only its cells suggest it")
    for at, (placed, following) in enumerate(zip(found, columns[1:], strict=False), 1):
        if placed and placed.column.has_only_dates and following.has_only_times and not found[at]:
            found[at] = replace(placed, column=following)
    return [placed for placed in found if placed]


def _placed(column: Column, kind: str, has_unit_column: bool) -> Placed | None:
    match, words = column.match(kind), column.words
    if not match or (words & ID_WORDS and not match.sure):
        return None
    name, doubt = match.meaning, "" if match.sure else "the name fits only in part"
    if name == "disposition" and column.mostly(lambda text: words_of(text) & {"birth", "livebirth", "liveborn"}):
        name = "stillborn"  # an outcome of the birth, and not of the stay
    if name == "labor_onset_time" and column.counts and not (column.has_dates or column.has_only_times):
        name = "induced"  # how labor began, and not when
    if column.has_dates and f"{name}_time" in fields_of(kind):
        name += "_time"
    field = fields_of(kind).get(name)
    if not field or not (_fits(column, field, name) if column.counts else match.sure):
        is_worth_a_line = field and field.unit and match.sure and column.has_units
        return Placed(column, name, name, doubt="ctgdb cannot read its cells") if is_worth_a_line else None
    unit, unit_doubt = (None, "") if has_unit_column else _unit(column, field, match.unit)
    if name == "base_deficit" and (column.typical or 0) < 0:
        name, doubt = "base_excess", "it is called a deficit, but is mostly negative"
    elif name == "base_excess" and (column.typical or 0) > 0:
        doubt = "it is mostly positive, as a base_deficit is"
    elif field.kind == "flag" and "2" in column.counts and not column.label.codes:
        doubt = "it is coded, and 1 would be read as yes: give each code its meaning"
    elif name == "stillborn" and not words & _DEAD and _unread(column, field) != list(column.counts):
        return None  # yes would mean the opposite
    elif name == "time" and words & {"result", "ord", "order"}:
        doubt = "it may be when it was ordered or reported, and not when it was done"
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
    if name == BLOOD_PRESSURE:
        return column.mostly(lambda text: "/" in text)
    if field.kind == "icd":
        return column.mostly(lambda text: len(text) < 9 and text[1:2].isdigit())
    if field.kind in ("flag", "word") or (name in lexicon.WORDS and column.typical is None):
        is_coded = column.typical is None or len(column.counts) <= max(len(field.words), 2) + 2
        return is_coded and len(column.counts) <= max(_MAX_WORDS if field.words else 8, len(column.cells) // 20)
    if column.has_units:
        return any(_is_read(text, field) for text in list(column.counts)[:5])
    return column.typical is not None and (name in lexicon.TYPICAL or field.low <= column.typical <= field.high)


def _unit(column: Column, field: Field, named: str | None) -> tuple[str | None, str]:
    """The unit to set, and why it is in doubt. `named` is the one in the header or the label."""
    own, ranges = known_unit(field.unit), lexicon.TYPICAL.get(field.name)
    if named and named != own:
        return named, ""
    tenths = {round(weeks % 1 * 10, 2) for weeks in column.numbers} - {0} if own == "weeks" else set()
    if tenths and tenths <= {1, 2, 3, 4, 5, 6}:
        return WEEKS_DOT_DAYS, 'none ends in .7, .8 or .9. If 39.2 is not 39 weeks and 2 days, write "weeks"'
    if not ranges or column.typical is None or column.has_units or (named and column.name != field.source):
        return None, ""
    if own == "weeks" and column.typical < 7:
        return "days", "the numbers look like the days beyond the weeks"
    fitting = [unit for unit, (low, high) in ranges.items() if low <= column.typical <= high]
    if fitting == [own] or (own == "g" and fitting == ["kg"] and column.may_be_thousands):  # 3.450 kg is 3,450 g
        return own if column.name.endswith((")", "]")) else None, ""  # the brackets would be taken for a unit
    if not fitting:
        return own, f"the numbers are unusual in every unit ({', '.join(ranges)})"
    return fitting[-1], f"no unit is named, and the numbers look like {' or '.join(fitting)}"


def _unread(column: Column, field: Field) -> list[str]:
    """The words and codes of a column that need a meaning."""
    if field.kind not in ("flag", "word") and field.name not in lexicon.WORDS:
        return []
    if column.label.codes or (field.kind == "flag" and "2" in column.counts):
        return list(column.counts)
    return [text for text in column.counts if not _is_read(text, field)]


def _is_read(text: str, field: Field) -> bool:
    return is_readable(text, Meaning(field, field.source), Settings())


def _meaning(text: str, name: str, field: Field) -> Line:
    listed = lexicon.WORDS.get(name, lexicon.FLAG_WORDS if field.kind == "flag" else {})
    meanings = {word: f"{word}|{listed.get(word, '')}" for word in field.words or listed}
    if says_no_value(text) or text.lower() in BLANKS:
        return Line(text, "")
    if match := best_match(text, meanings, ("birth",)):
        return Line(text, match.meaning, "" if match.sure else "is that what it means?")
    return Line(
        text, "?", f"what does it mean? Write {field.allowed}" if len(field.words) < 12 else "what does it mean?"
    )
