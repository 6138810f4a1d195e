"""Finding a tracing's signal file, and saying why a stage is missing."""

from collections.abc import Callable
from pathlib import Path

from ..errors import CtgdbError
from ..signals import Recording
from ..storage.signal_files import read_recording
from ..vocabulary import FILE_STAGES, LINKED_STATUSES, STAGES, STATUSES
from .arguments import one_word
from .naming import CHOSEN
from .session import Result, Session


def file_stage(stage: str) -> str:
    if stage in STAGES and stage not in FILE_STAGES:
        raise CtgdbError(f"The {stage} stage has no signals of its own: it works on the repaired ones.")
    return one_word(stage, FILE_STAGES, "stage")


def find_signal_files(session: Session, guids: list[str], stage: str) -> list[Path]:
    """The file of each tracing. Raises if any has none."""
    query = f"""
        select f.path, coalesce(t.source_record, chosen.trace_guid::text), t.status, t.stage, t.failed_stage, t.error
        from {CHOSEN}
        left join ctg.tracing as t using (trace_guid)
        left join ctg.signal_file as f on f.trace_guid = t.trace_guid and f.stage = :stage
        order by chosen.place
    """
    rows = session.rows(query, guids=guids, stage=file_stage(stage))
    for path, name, *state in rows:
        if path is None:
            raise CtgdbError(f"The tracing {name} has no {stage} signals: {_why_not(*state)}.")
    return [session.store.home / path for path, *_ in rows]


def check_home(session: Session, guids: list[str]) -> None:
    """Raises if the files are not in this home, which is better said once than for each of them."""
    for (path,) in session.rows("select path from ctg.signal_file where trace_guid = any(:guids) limit 1", guids=guids):
        if not (session.store.home / path).exists():
            session.store.check_home()


def check_reached(session: Session, guids: list[str], stage: str) -> None:
    """Raises if no tracing has finished the stage, so that work not done does not pass for nothing found."""
    query = f"""
        select coalesce(t.stage = any(:stages), false), coalesce(t.source_record, t.trace_guid::text),
            t.status, t.stage, t.failed_stage, t.error
        from {CHOSEN} join ctg.tracing as t using (trace_guid) order by 1 desc, chosen.place limit 1
    """
    for reached, name, *state in session.rows(query, guids=guids, stages=STAGES[STAGES.index(stage) :]):
        if not reached:
            others = " Nor has any of the others." if len(guids) > 1 else ""
            raise CtgdbError(f"The tracing {name} has no {stage}: {_why_not(*state)}.{others}")


def read(session: Session, guid: str, stage: str, reader: Callable[[Path], Result]) -> Result:
    """What the reader makes of a tracing's signal file."""
    [path] = find_signal_files(session, [guid], stage)
    try:
        return reader(path)
    except CtgdbError:
        if [path] != find_signal_files(session, [guid], stage):  # a writer replaced the file just now
            return read(session, guid, stage, reader)
        if not path.exists():
            session.store.check_home()
        raise


def load(session: Session, guid: str, stage: str, start_s: float | None, end_s: float | None) -> Recording:
    return read(session, guid, stage, lambda path: read_recording(path, start_s, end_s))


def _why_not(status: str | None, reached: str | None, failed: str | None, error: str | None) -> str:
    if status is None:
        return "it has been removed"
    if status not in LINKED_STATUSES:
        return f"its status is {status} ({STATUSES[status]}), so no samples are stored"
    if failed:
        return f"its {failed} stage failed ({error})"
    if reached is None:
        return "its samples have not been stored yet. Run ctgdb ingest on its source again"
    if status != "matched" and reached != "raw":
        return f"its status is {status} ({STATUSES[status]}), so it stops at the {reached} stage"
    return f"it was processed only through the {reached} stage. Run ctgdb reprocess to go further"
