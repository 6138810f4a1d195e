"""The strips of the tracings in a database."""

from collections.abc import Sequence
from dataclasses import replace

from ...errors import CtgdbError
from ...repository import Database
from ...repository.arguments import one_word
from ...vocabulary import FILE_STAGES, STAGES
from .scales import clock
from .strip import Span, Strip, annotation_spans, extent, make_strip

LONGEST_NAME = 60  # characters of a source record that a title has room for

_REFERENCE = "select time_reference from ctg.tracing where trace_guid = :guid"
_SPANS = "select * from {} where trace_guid = :guid and end_s > :start and start_s < :end order by start_s"


def load_strips(
    db: Database,
    tracings: Sequence[str],
    stages: Sequence[str],
    start_s: float | None,
    end_s: float | None,
    *,
    annotations: bool = True,
) -> list[Strip]:
    """A strip for each tracing and stage. With no stages, the last that each tracing has reached."""
    wanted = list(dict.fromkeys(one_word(stage, STAGES, "stage") for stage in stages))
    # a tracing with no stage is tried as raw, whose error gives the cause
    found = db.status(tracings).fillna({"stage": "raw"}).to_dict("records")
    strips = []
    for tracing in found:
        guid, record = tracing["trace_guid"], tracing["source_record"]
        name = _shortened(record) if isinstance(record, str) else guid
        if tracing["status"] != "matched":
            name += f" ({tracing['status']})"
        for stage in wanted or [tracing["stage"]]:
            strip = _strip(db, guid, name, stage, start_s, end_s)
            marked = load_annotations(db, guid, strip.start_s, strip.end_s) if annotations else ()
            strips.append(replace(strip, annotations=marked))
            if STAGES.index(stage) > STAGES.index(tracing["stage"]):
                raise CtgdbError(
                    f"The tracing {name} has reached only the {tracing['stage']} stage. Run ctgdb reprocess."
                )
    if extent(strips) == (0, 0):
        first = min((row["start_s"] for row in found), default=0)
        last = max((row["end_s"] for row in found), default=0)
        hint = f" in that window. They run from {clock(first)} to {clock(last)} (h:mm)" if first < last else ""
        raise CtgdbError(f"There are no samples to plot{hint}.")
    return strips


def load_annotations(db: Database, guid: str, start_s: float, end_s: float) -> tuple[Span, ...]:
    rows = db.query(_SPANS.format("ctg.annotation"), guid=guid, start=start_s, end=end_s)
    return tuple(annotation_spans(rows))


def _strip(db: Database, guid: str, name: str, stage: str, start_s: float | None, end_s: float | None) -> Strip:
    has_patterns = stage not in FILE_STAGES
    recording = db.load(guid, "repaired" if has_patterns else stage, start_s=start_s, end_s=end_s)
    window = {"guid": guid, "start": recording.start_s, "end": recording.end_s}
    title = f"{name} \N{MIDDLE DOT} {'patterns' if has_patterns else stage}"  # features add nothing to draw
    return make_strip(
        recording,
        title if recording.start_s < recording.end_s else f"{title}: no samples",
        db.query(_REFERENCE, guid=guid)["time_reference"].dropna().get(0),
        combined=db.load(guid, "combined", start_s=start_s, end_s=end_s) if recording.stage == "repaired" else None,
        events=db.query(_SPANS.format("patterns.event"), **window) if has_patterns else None,
        episodes=db.query(_SPANS.format("patterns.episode"), **window) if has_patterns else None,
        scores=db.query(_SPANS.format("patterns.score"), **window) if has_patterns else None,
    )


def _shortened(name: str) -> str:
    name = "".join(letter if letter.isprintable() else "\N{REPLACEMENT CHARACTER}" for letter in name)
    return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 21]}\N{HORIZONTAL ELLIPSIS}{name[-20:]}"
