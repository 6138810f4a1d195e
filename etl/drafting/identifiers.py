"""Which columns name the mother and the infant. The headers suggest it, and the other files' cells bear it out."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ..settings import MrnRule
from .fields import BIRTHS, ID_WORDS
from .phrases import is_plain
from .shapes import Column

_MIN_SHARED = 0.3  # of the smaller column's different cells, for two columns to hold the same people
_MIN_DIGITS = 4  # of an MRN
_MAX_PREFIX = 4  # a longer one would show much of an MRN
_OF_THE_ROW = frozenset(("record", "study", "case", "birth"))


@dataclass
class Identifiers:
    """The births table's two identifiers, and the MRNs that other files have."""

    mother: Column | None = None
    infant: Column | None = None
    doubts: dict[str, str] = field(default_factory=dict)  # by header
    elsewhere: set[str] = field(default_factory=set)

    @cached_property
    def mrns(self) -> set[str]:
        """The mothers' MRNs without their leading zeros."""
        return {text.lstrip("0") for text in self.mother.counts} if self.mother else set()

    def mothers_among(self, texts: Collection[str]) -> bool:
        """Whether these are the mothers' MRNs. If so, they are kept for `mrn_rule`."""
        is_theirs = self.mother is not None and shares(texts, self.mother.counts)
        self.elsewhere |= set(texts) if is_theirs else set()
        return is_theirs

    def mrn_rule(self) -> MrnRule | None:
        """The rule under which the MRNs agree, if some files leave out their leading zeros or a common prefix."""
        every = {text for text in (*self.elsewhere, *(self.mother.counts if self.mother else ())) if text.isdecimal()}
        cut = {
            (text[:at], len(text) - at)
            for text in every
            for at in range(1, len(text) - _MIN_DIGITS + 1)
            if text[at:] in every
        }
        if not cut:
            return None
        prefix = min((start for start, _ in cut), key=len)
        if not prefix.strip("0"):
            return MrnRule("", max(map(len, every)), min(digits for _, digits in cut))
        is_common = all(start.startswith(prefix) for start, _ in cut) and len(prefix) <= _MAX_PREFIX
        return MrnRule(prefix, max(n for _, n in cut), min(n for _, n in cut)) if is_common else None


def id_columns(columns: Iterable[Column]) -> list[Column]:
    """Those whose header or cells look like an identifier's."""
    return [column for column in columns if column.counts and _is_identifier(column)]


def shares(first: Collection[str], second: Collection[str], exactly: bool = False) -> bool:
    ones, others = ({text if exactly else text.lstrip("0") for text in texts} for texts in (first, second))
    return len(ones & others) > _MIN_SHARED * min(len(ones), len(others))


def identify(births: Sequence[Column], of_tracings: Collection[str], of_tables: Sequence[Column]) -> Identifiers:
    """`of_tracings` are the identifiers in tracings, their names and the crosswalk, which are the mothers'."""
    found, columns = Identifiers(), id_columns(births)

    def as_mother(column: Column) -> int:
        words = column.words
        named = 2 * ("mother" in words) + ("mrn" in words) - 3 * ("encounter" in words) - 9 * ("infant" in words)
        return named + 4 * shares(column.counts, of_tracings)

    def as_infant(column: Column) -> int:
        words = column.words
        named = 3 * ("infant" in words) + bool(words & _OF_THE_ROW) + ("mrn" in words) - 9 * ("mother" in words)
        return named + 4 * any(shares(column.counts, other.counts) for other in of_tables)

    if mothers := [column for column in columns if as_mother(column) >= 0]:
        found.mother = max(mothers, key=as_mother)
        if as_mother(found.mother) < 3 - any("infant" in column.words for column in columns) * 2:
            found.doubts[found.mother.name] = "is this the mother's number, as her tracings have it?"
    if infants := [column for column in columns if column is not found.mother and as_infant(column) >= 0]:
        found.infant = max(infants, key=as_infant)
        if as_infant(found.infant) < 3:
            found.doubts[found.infant.name] = "does this name one infant, in this and in every later export?"
    return found


def _is_identifier(column: Column) -> bool:
    words = column.words
    if column.has_only_times or ((match := column.match(BIRTHS)) and match.sure):
        return False
    is_varied = len(column.counts) > min(10, len(set(column.cells)) / 2, sum(column.counts.values()) / 20)
    if words & ID_WORDS:
        return is_varied and "redcap" not in words
    return not column.has_dates and column.mostly(
        lambda text: sum(map(str.isdigit, text)) > 4 and text.isalnum() and not is_plain(text)
    )
