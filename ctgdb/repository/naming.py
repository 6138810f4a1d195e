"""From the ways in which a caller names tracings to their GUIDs."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from numbers import Integral
from typing import TYPE_CHECKING, Any, TypeAlias
from uuid import UUID

from ..errors import CtgdbError, suggestion
from .session import Session

if TYPE_CHECKING:
    import pandas as pd

Tracing: TypeAlias = str | UUID | int  # a GUID or a source record
Tracings: TypeAlias = "Tracing | Iterable[Tracing] | pd.DataFrame"

CHOSEN = "unnest(:guids::uuid[]) with ordinality as chosen (trace_guid, place)"  # to join, and to order by
MOST_SUGGESTED_FROM = 5000  # source records compared with a misspelt one
SHORTEST_PREFIX = 4


def find_all(session: Session, tracings: Tracings) -> list[str]:
    """The GUIDs in the order given, each once."""
    return list(dict.fromkeys(find_each(session, tracings)))


def find_one(session: Session, tracing: Tracing) -> str:
    guids = find_all(session, tracing)
    if len(guids) != 1:
        raise CtgdbError(f"Give one tracing, not {len(guids)}.")
    return guids[0]


def find_each(session: Session, tracings: Tracings) -> list[str]:
    """A GUID for each name."""
    names = [_name(item) for item in _items(tracings)]
    guids = {name: guid for name in names if (guid := _as_guid(name))}
    query = "select trace_guid from ctg.tracing where trace_guid = any(:guids)"
    known = {guid for (guid,) in session.rows(query, guids=list(guids.values()))} if guids else set()
    found = {name: guid for name, guid in guids.items() if guid in known}
    if others := [name for name in names if name not in found]:
        found |= _find_records(session, others)
    return [found[name] for name in names]


def _items(tracings: Any) -> Iterable[object]:
    if hasattr(tracings, "columns"):
        if "trace_guid" in tracings.columns:
            return list(tracings["trace_guid"])
        if "trace_guid" in getattr(getattr(tracings, "index", None), "names", ()):
            return list(tracings.index.get_level_values("trace_guid"))
        raise CtgdbError("A frame of tracings needs a trace_guid column, as db.tracings() has.")
    if hasattr(tracings, "keys") and "trace_guid" in tracings:  # one row of such a frame
        return [tracings["trace_guid"]]
    tracings = getattr(tracings, "trace_guid", tracings)  # a row of itertuples(), a Recording or a Batch
    return tracings if isinstance(tracings, Iterable) and not isinstance(tracings, str | bytes) else [tracings]


def _name(item: object) -> str:
    if not isinstance(item, str | UUID | Integral) or not str(item).isprintable():
        raise CtgdbError(f"A tracing is named by its GUID or its source record, not by {item!r}.")
    return str(item)


def _as_guid(name: str) -> str | None:
    with suppress(ValueError):
        return str(UUID(name.strip()))
    return None


def _find_records(session: Session, names: list[str]) -> dict[str, str]:
    query = "select source_record, trace_guid, stage from ctg.tracing where source_record = any(:names) order by 2"
    stored: dict[str, list[str]] = defaultdict(list)
    others: dict[str, list[str]] = defaultdict(list)
    for record, guid, stage in session.rows(query, names=names):
        (stored if stage else others)[record].append(guid)
    found = others | stored  # of two tracings with one name, the one with samples is meant
    for name in names:
        if name not in found:
            raise CtgdbError(f"There is no tracing {name!r}.{_hint(session, name)}")
        if len(found[name]) > 1:
            raise CtgdbError(f"Several tracings have the source record {name!r}. Use a GUID: {', '.join(found[name])}.")
    return {name: guids[0] for name, guids in found.items()}


def _hint(session: Session, name: str) -> str:
    if guid := _as_guid(name):
        query = """
            select case when i.infant_guid = :guid then 'an infant' else 'a mother' end, t.trace_guid
            from early.infant as i left join ctg.tracing as t using (infant_guid)
            where :guid in (i.infant_guid, i.mother_guid) order by t.status = 'matched' desc nulls last limit 1
        """
        for owner, tracing in session.rows(query, guid=guid):
            return f" That is the GUID of {owner}, " + (f"who has {tracing}." if tracing else "who has no tracing.")
    if session.rows("select from ctg.cohort where cohort = :name", name=name):
        return f" That is a saved cohort: give db.cohort({name!r}), or --cohort."
    query = "select source_record from ctg.tracing where source_record is not null order by 1 limit :most"
    close = suggestion(name, (record for (record,) in session.rows(query, most=MOST_SUGGESTED_FROM)))
    if not close and len(name) >= SHORTEST_PREFIX:
        query = "select trace_guid from ctg.tracing where starts_with(trace_guid::text, :start) limit 1"
        close = "".join(f" Did you mean {guid!r}?" for (guid,) in session.rows(query, start=name[:8].lower()))
    return close or " Give a trace_guid or a source_record of ctg.tracing."
