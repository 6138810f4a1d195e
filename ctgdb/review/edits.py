"""One reviewer's annotations of one tracing: reading them, and the edits that the page sends.

An edit says what is to be so, and not what is to differ. The page may therefore send it again when an answer was lost.
"""

from typing import Any

from ..storage.connection import Connection
from .task import Refused, Task

_OWN = "trace_guid = %(guid)s and source = %(source)s"
_KIND = f"{_OWN} and kind = %(kind)s"
_BEGIN = """
    insert into ctg.annotation_review as r (trace_guid, kind, source, state)
    values (%(guid)s, %(kind)s, %(source)s, 'partial')
    on conflict (trace_guid, kind, source) do update set state = replace(r.state, 'outdated', 'partial')
"""
_STATEMENTS = {
    "add": """
        insert into ctg.annotation (trace_guid, kind, source, start_s, end_s, rating)
        values (%(guid)s, %(kind)s, %(source)s, %(start_s)s, %(end_s)s, %(rating)s)
        on conflict (trace_guid, kind, source, start_s, end_s) do update set rating = excluded.rating
    """,
    "remove": f"delete from ctg.annotation where {_KIND} and start_s = %(start_s)s and end_s = %(end_s)s",
    "finish": f"update ctg.annotation_review set state = 'complete', reviewed_from_s = %(from_s)s where {_KIND}",
    "reopen": f"update ctg.annotation_review set state = 'partial', reviewed_from_s = null where {_KIND}",
}
_FORGET_EMPTY = f"""
    delete from ctg.annotation_review
    where {_KIND} and state = 'partial' and not exists (select from ctg.annotation where {_KIND})
"""
_MALFORMED = "The change was not understood."


def read(connection: Connection, task: Task, guid: str) -> dict[str, Any]:
    own = {"guid": guid, "source": task.reviewer, "kinds": [*task.kinds, *task.rated]}
    where = f"where {_OWN} and kind = any(%(kinds)s)"
    marks = connection.execute(f"select kind, start_s, end_s, rating from ctg.annotation {where} order by 2, 3", own)
    reviews = connection.execute(f"select kind, state, reviewed_from_s from ctg.annotation_review {where}", own)
    states = reviews.fetchall()
    return {
        "marks": [dict(zip(("kind", "start_s", "end_s", "rating"), row, strict=True)) for row in marks],
        "finished": {kind: from_s for kind, state, from_s in states if state == "complete"},
        "outdated": any(state == "outdated" for _, state, _ in states),
    }


def apply(connection: Connection, task: Task, guid: str, span: tuple[float, float], edits: object) -> None:
    """`span` is the time that the tracing covers. The caller's transaction makes the edits one change."""
    if not isinstance(edits, list) or not all(isinstance(edit, dict) for edit in edits):
        raise Refused(_MALFORMED)
    own = {"guid": guid, "source": task.reviewer}
    for edit in edits:
        values = own | _checked(edit, task, span)
        connection.execute(_BEGIN, values)
        connection.execute(_STATEMENTS[edit["do"]], values)
    for kind in {edit["kind"] for edit in edits}:
        connection.execute(_FORGET_EMPTY, own | {"kind": kind})


def _checked(edit: dict[str, Any], task: Task, span: tuple[float, float]) -> dict[str, Any]:
    action, kind = edit.get("do"), edit.get("kind")
    values: dict[str, Any] = {name: edit.get(name) for name in ("kind", "start_s", "end_s", "rating", "from_s")}
    if action not in tuple(_STATEMENTS):
        raise Refused(_MALFORMED)
    if kind not in task.kinds and not (kind in task.rated and action in ("add", "remove")):
        raise Refused("This review does not ask for that kind.")
    if action == "add" and values["rating"] not in (task.choices if kind in task.rated else (None,)):
        raise Refused("That rating is not in this review's list.")
    times = {"finish": ["from_s"] * (values["from_s"] is not None), "reopen": []}.get(action, ["start_s", "end_s"])
    if not all(type(values[name]) in (int, float) and span[0] <= values[name] <= span[1] for name in times):
        raise Refused("The time lies outside the tracing.")
    if action == "add" and values["start_s"] >= values["end_s"]:
        raise Refused("The interval does not end after it starts.")
    return values
