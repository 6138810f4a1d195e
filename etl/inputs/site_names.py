"""Whether the names that a site maps its own onto exist. A misspelt one would silently cost a column."""

from collections.abc import Iterator, Sequence

from ctgdb.early.fields import Field
from ctgdb.errors import CtgdbError, suggestion

from ..annotations import sheet
from ..clinical.extras import extra_fields
from ..clinical.names import Meaning, Names, fits, headers
from ..clinical.units import units_of
from ..clinical.values import is_readable
from ..formats.catalog import COLUMN_NAMES
from ..settings import Settings, TableSettings, name_key
from ..vault.register.files import BIRTHS, CROSSWALK, KINDS
from ..vault.register.rows import TRACE_ID, Layout

_OTHER_COLUMNS = (*COLUMN_NAMES, *sheet.COLUMNS, *sheet.ALIASES, "infant_id", "mrn")
_IDENTIFIERS = {BIRTHS: ("infant_id", "mrn"), CROSSWALK: (TRACE_ID, "MRN"), "tracings": (*COLUMN_NAMES, "mrn")}


def check_site_names(settings: Settings, where: object) -> None:
    """Raise CtgdbError for the first table, extra, or mapping of [columns] or [values] that leads nowhere."""
    try:
        extras = extra_fields(settings.extra)
    except ValueError as error:
        raise CtgdbError(f"{where}: {error}") from None
    for fault in _faults(settings, extras):
        raise CtgdbError(f"{where}: {fault}")


def _faults(settings: Settings, extras: tuple[Field, ...]) -> Iterator[str]:
    every = [field for kind in KINDS for field in Layout(kind, extras).fields.values()]
    yield from _column_faults(settings, "", every, _OTHER_COLUMNS)
    yield from _value_faults(settings, "", every)
    for kind, own in settings.tables.items():
        if kind not in (*KINDS, "tracings"):
            yield f"unknown table tables.{kind}.{suggestion(kind, (*KINDS, 'tracings'))}"
        fields = list(Layout(kind, extras).fields.values())
        yield from _column_faults(own, f"tables.{kind}.", fields, _IDENTIFIERS.get(kind, ("infant_id",)))
        yield from _value_faults(own, f"tables.{kind}.", fields)


def _column_faults(
    own: Settings | TableSettings, within: str, fields: list[Field], others: Sequence[str]
) -> Iterator[str]:
    names, plain = Names(fields, Settings()), set(map(name_key, others))
    for theirs, name in own.columns.items():
        meaning, unit = names.ours(name), own.units.get(theirs)
        if not meaning and name_key(name) not in plain and not sheet.pair_column(name):
            hint = suggestion(name, [*others, *(header for field in fields for header in headers(field))])
            if home := next((kind for kind in KINDS if Names(Layout(kind).fields.values(), Settings()).ours(name)), ""):
                hint = (
                    f" It is one of {home}: map it under [tables.{home}.columns], whose `files` may name the same file."
                )
            yield f"unknown column {name!r} under [{within}columns], where ctgdb's name goes on the right.{hint}"
        elif unit and not (meaning and fits(unit, meaning.field)):
            known = ", ".join(units_of(meaning.field)) if meaning else ""
            yield f"{unit!r} under [{within}columns] is not a unit of {name}, which takes {known or 'none'}"


def _value_faults(own: Settings | TableSettings, within: str, fields: list[Field]) -> Iterator[str]:
    settings = Settings(timezone=own.timezone or "UTC", date_order=own.date_order or "mdy")
    meanings = [Meaning(field, name) for field in fields for name in headers(field)]
    for column, words in own.values.items():
        users = [meaning for meaning in meanings if name_key(meaning.name) == name_key(column)]
        if not users:
            yield f"unknown key {within}values.{column}.{suggestion(column, [meaning.name for meaning in meanings])}"
            continue
        field = users[0].field
        for word in words.values():
            if not any(is_readable(word, user, settings) for user in users):
                hint = suggestion(word, field.words)
                yield f"{word!r} under [{within}values.{column}] is not a value of that column ({field.allowed}).{hint}"
