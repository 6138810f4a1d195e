"""Cohorts that are kept under a name."""

import re
from collections import Counter
from typing import TYPE_CHECKING, NamedTuple

from ..errors import CtgdbError, suggestion
from ..storage.connection import Connection
from .session import Session

if TYPE_CHECKING:
    import pandas as pd

LONGEST_NAME = 100
LONGEST_SHOWN = 200  # characters of a query's parameter that a definition quotes
_ORIGIN = "ctgdb_origin"  # in a frame's attrs, which pandas hands on to a selection of its rows
_GUID = re.compile(r"[0-9a-f]{4}(-?[0-9a-f]{4}){7}", re.IGNORECASE)

_ADD_MEMBERS = """
    insert into ctg.cohort_member (cohort, trace_guid, place, results_digest)
    select %s, trace_guid, place, results_digest
    from unnest(%s::uuid[]) with ordinality as chosen (trace_guid, place) join ctg.tracing_digest using (trace_guid)
"""
_LISTING = """
    select c.cohort, c.saved_members - s.withdrawn as members, s.withdrawn, s.reprocessed, c.owner, c.saved_at,
        c.definition
    from ctg.cohort as c cross join lateral (
        select count(*) filter (where state = 'withdrawn') as withdrawn,
            count(*) filter (where state = 'reprocessed') as reprocessed
        from ctg.cohort_state where cohort = c.cohort
    ) as s
    where :name::text is null or c.cohort = :name order by c.cohort
"""


class Members(NamedTuple):
    guids: list[str]
    changes: str  # a sentence, or nothing if all are as they were saved


def save(session: Session, name: str, guids: list[str], definition: str, *, replace: bool) -> None:
    """Saving the same members again changes nothing, so a script can be run twice."""
    _check_name(name)
    if not guids:
        raise CtgdbError(f"There are no tracings to save as {name!r}.")

    def change(connection: Connection) -> None:
        if replace:
            connection.execute("delete from ctg.cohort where cohort = %s", [name])
        added = connection.execute(
            "insert into ctg.cohort (cohort, definition, saved_members) values (%s, %s, %s) on conflict do nothing",
            [name, _GUID.sub("<GUID>", definition), len(guids)],  # a withdrawal could not reach a GUID in the text
        )
        if added.rowcount:
            connection.execute(_ADD_MEMBERS, [name, guids])
            return
        held = connection.execute("select trace_guid::text from ctg.cohort_member where cohort = %s", [name])
        if {guid for (guid,) in held} != set(guids):
            raise CtgdbError(
                f"A cohort {name!r} is already saved, with other members. Choose another name or, if it is yours, "
                "replace it (replace=True, or --replace)."
            )

    session.save(change)


def members(session: Session, name: str) -> Members:
    _check_saved(session, name)
    rows = session.rows("select trace_guid, state from ctg.cohort_state where cohort = :name order by place", name=name)
    counts = Counter(state for _, state in rows)
    told = " and ".join(f"{counts[state]:,} {state}" for state in ("withdrawn", "reprocessed") if counts[state])
    changes = told and (
        f"Of the {len(rows):,} members of the cohort {name!r}, since it was saved: {told}. "
        "`ctgdb cohort show` and ctg.cohort_state say which."
    )
    return Members([guid for guid, _ in rows if guid], changes)


def listing(session: Session, name: str | None = None) -> "pd.DataFrame":
    if name is not None:
        _check_saved(session, name)
    return session.frame(_LISTING, name=name)


def remove(session: Session, name: str) -> None:
    _check_saved(session, name)
    session.save(lambda connection: connection.execute("delete from ctg.cohort where cohort = %s", [name]))


def with_origin(frame: "pd.DataFrame", how: str) -> "pd.DataFrame":
    """The frame, which now remembers how it was made, in case it is saved as a cohort."""
    if "trace_guid" in frame.columns:
        frame.attrs[_ORIGIN] = [_GUID.sub("<GUID>", how), len(frame)]
    return frame


def origin_of(tracings: object) -> str:
    if not (origin := getattr(tracings, "attrs", {}).get(_ORIGIN)):
        return "A list of tracings, given in Python."
    how, rows = origin
    kept = len(tracings)  # type: ignore[arg-type]
    return str(how) if kept == rows else f"{kept:,} rows, chosen in Python from the {rows:,} of:\n{how}"


def shown(value: object) -> str:
    text = _GUID.sub("<GUID>", repr(value)) if isinstance(value, str | int | float | list | tuple) else "..."
    return text if len(text) <= LONGEST_SHOWN else f"{text[:LONGEST_SHOWN]}..."


def _check_name(name: object) -> None:
    if not isinstance(name, str) or not name.isprintable() or name != name.strip() or not 0 < len(name) <= LONGEST_NAME:
        raise CtgdbError(f"A cohort's name is 1 to {LONGEST_NAME} printable characters, with no space at either end.")


def _check_saved(session: Session, name: str) -> None:
    _check_name(name)
    names = [saved for (saved,) in session.rows("select cohort from ctg.cohort")]
    if name not in names:
        hint = suggestion(name, names) or " `ctgdb cohort list` shows those that are saved."
        raise CtgdbError(f"There is no cohort {name!r}.{hint}")
