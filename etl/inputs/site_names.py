"""Whether the names that a site maps its own onto exist. A misspelt one would silently cost a column."""

from collections.abc import Iterator
from dataclasses import replace

from ctgdb.errors import CtgdbError, suggestion
from ctgdb.schema.early.tables import DECLARATIONS

from ..annotations import sheet
from ..clinical.values import headers, is_readable
from ..formats.catalog import COLUMN_NAMES
from ..settings import Settings, name_key
from ..vault.register.rows import COHORT_FIELDS

_FIELDS = (*COHORT_FIELDS, *(field for table in DECLARATIONS.values() for field in table.fields))
_CLINICAL_COLUMNS = tuple(name for field in _FIELDS for name in headers(field))
_COLUMNS = (*COLUMN_NAMES, *sheet.COLUMNS, *sheet.ALIASES, *_CLINICAL_COLUMNS)


def check_site_names(settings: Settings, where: object) -> None:
    """Raise CtgdbError for the first mapping of [columns] or [values] that leads nowhere."""
    for fault in (*_column_faults(settings), *_value_faults(settings)):
        raise CtgdbError(f"{where}: {fault}")


def _column_faults(settings: Settings) -> Iterator[str]:
    known = set(map(name_key, _COLUMNS))
    for name in settings.columns.values():
        if name_key(name) not in known and not sheet.pair_column(name):
            hint = suggestion(name, _COLUMNS)
            yield f"unknown column {name!r} under [columns], where ctgdb's name goes on the right.{hint}"


def _value_faults(settings: Settings) -> Iterator[str]:
    settings = replace(settings, timezone=settings.timezone or "UTC", date_order=settings.date_order or "mdy")
    for column, words in settings.values.items():
        users = [(field, name) for field in _FIELDS for name in headers(field) if name_key(name) == name_key(column)]
        if not users:
            yield f"unknown key values.{column}.{suggestion(column, _CLINICAL_COLUMNS)}"
            continue
        field = users[0][0]
        for word in words.values():
            if not any(is_readable(word, *user, settings) for user in users):
                hint = suggestion(word, field.words)
                yield f"{word!r} under [values.{column}] is not a value of that column ({field.allowed}).{hint}"
