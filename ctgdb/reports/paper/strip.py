"""What is drawn of one tracing at one stage, whatever the format."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np

from ...arrays import Bools, Floats
from ...signals import Recording
from ...signals.signal import join, sample_at
from ...vocabulary import RATE_HZ
from .scales import TIME_ZERO, clock

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Pen:
    """How a line or a shaded span looks, and its entry in the legend."""

    label: str
    panel: str  # FHR or UP
    color: str
    width_pt: float = 0.7


PENS = {
    "FHR": Pen("FHR", "FHR", "#12294f"),
    "MHR": Pen("MHR", "FHR", "#b0489b", 0.6),
    "UP": Pen("UP", "UP", "#12294f"),
    "BASELINE": Pen("Baseline", "FHR", "#00937c", 1.2),
    "interpolated": Pen("Interpolated", "FHR", "#f08c00", 1.0),
}
REMOVED = {"noise": ("Removed: noise", "#969ca4"), "maternal": ("Removed: mother's pulse", "#6b6560")}
RAW_COLORS = {  # for a sensor on the abdomen, and for an electrode or catheter
    "HR1": ("#12294f", "#1e88e5"),
    "HR2": ("#00796b", "#6a9f1b"),
    "HR3": ("#8a4b12", "#c77c02"),
    "MHR": ("#b0489b", "#6a3fb5"),
    "UP": ("#12294f", "#1e88e5"),
}
DIRECT_SENSORS = ("fecg", "iup", "ecg")
SHADES = {
    "ACC": Pen("Acceleration", "FHR", "#2fa84f"),
    "DEC": Pen("Deceleration", "FHR", "#e5392e"),
    "NOI": Pen("Uninterpretable", "FHR", "#8a9099"),
    "CON": Pen("Contraction", "UP", "#2a7de1"),
}
SHADE_OPACITY = 0.17
SUBTYPE_COLOR = "#a51c14"
EPISODE = Pen("Episode", "FHR", "#9a7420", 2.0)
ANNOTATION = Pen("Annotation", "FHR", "#7b3fb8", 2.0)
SCORE_COLORS = ("#d9480f", "#0b7285", "#862e9c", "#5c940d")  # a model each, in turn
TRAINED_ON_COLOR = "#969ca4"
SENSOR_COLOR = "#44505e"
SENSOR_NAMES = {"external": "Doppler", "fecg": "scalp ECG", "toco": "toco", "iup": "IUP catheter"}


@dataclass(frozen=True, eq=False)
class Line:
    pen: Pen
    values: Floats  # on the grid from the strip's start, NaN where nothing is drawn


@dataclass(frozen=True)
class Span:
    pen: Pen
    start_s: float
    end_s: float
    label: str = ""  # written on the paper
    details: str = ""  # shown under the pointer
    lane: str = ""  # bars of one lane are drawn at one height


@dataclass(frozen=True)
class Strip:
    title: str
    time_label: str
    start_s: float
    end_s: float
    lines: tuple[Line, ...]  # the last is drawn on top
    events: tuple[Span, ...]
    episodes: tuple[Span, ...]
    sensors: tuple[Span, ...]  # each lasts until another sensor takes over
    annotations: tuple[Span, ...] = ()

    @property
    def bars(self) -> tuple[Span, ...]:
        return self.episodes + self.annotations

    def cut(self, line: Line, start_s: float, end_s: float) -> tuple[float, Floats]:
        """The part of a line between two times, and the time of its first value."""
        first, last = (max(sample_at(time_s) - sample_at(self.start_s), 0) for time_s in (start_s, end_s))
        return self.start_s + first / RATE_HZ, line.values[first:last]

    def is_blank(self, start_s: float, end_s: float) -> bool:
        return all(np.isnan(self.cut(line, start_s, end_s)[1]).all() for line in self.lines)


def make_strip(
    recording: Recording,
    title: str,
    time_reference: str | None = None,
    *,
    combined: Recording | None = None,
    events: "pd.DataFrame | None" = None,
    episodes: "pd.DataFrame | None" = None,
    scores: "pd.DataFrame | None" = None,
) -> Strip:
    """The strip of a recording. `combined` supplies the values that repair removed from it."""
    lines = _raw_lines(recording) if recording.stage == "raw" else _lines(recording, combined)
    if scores is not None:
        lines = chain(_score_lines(recording, scores), lines)
    event_rows, episode_rows = ([] if frame is None else list(frame.itertuples()) for frame in (events, episodes))
    return Strip(
        title=title,
        time_label=f"Time from {TIME_ZERO[time_reference]}",
        start_s=recording.start_s,
        end_s=recording.end_s,
        lines=tuple(line for line in lines if not np.isnan(line.values).all()),
        events=tuple(_event(row) for row in event_rows if row.event_type in SHADES),
        episodes=tuple(map(_episode, episode_rows)),
        sensors=() if recording.stage == "raw" else (*_sensors(recording, "FHR"), *_sensors(recording, "UP")),
    )


def extent(strips: Sequence[Strip]) -> tuple[float, float]:
    """The times of the first and the last sample of all the strips."""
    filled = [strip for strip in strips if strip.end_s > strip.start_s]
    return min((s.start_s for s in filled), default=0), max((s.end_s for s in filled), default=0)


def extremes(values: Floats, size: int) -> Floats:
    """The least and the greatest of each `size` values, in turn, so that no spike is lost. NaN if all are NaN."""
    starts = np.arange(0, len(values), size)
    return np.column_stack([np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)]).ravel()


def panel_of(kind: str) -> str:
    """Where an episode or an annotation of this kind is drawn."""
    return "UP" if kind in ("contraction", "tachysystole") else "FHR"


def annotation_spans(annotations: "pd.DataFrame") -> Iterator[Span]:
    """From rows of ctg.annotation. A rating of all the rated time has a lane of its own, or it would hide the rest."""
    for _, own in annotations.groupby(["kind", "source"]):
        whole = (own["start_s"].min(), own["end_s"].max())
        rows: list[Any] = list(own.itertuples())
        for row in rows:
            rated = f": {row.rating}" if isinstance(row.rating, str) else ""
            label, pen = f"{row.kind}{rated} ({row.source})", replace(ANNOTATION, panel=panel_of(row.kind))
            lane = f"{row.kind} ({row.source})" + ", whole" * (bool(rated) and (row.start_s, row.end_s) == whole)
            yield Span(pen, row.start_s, row.end_s, label, f"{label}\n{_timing(row)}", lane)


def legend(strips: Sequence[Strip]) -> tuple[list[Pen], list[Pen]]:
    """The pens of the lines and of the shades in use, each label once. UP needs none while it has one line."""
    lines = [line.pen for strip in strips for line in reversed(strip.lines) if line.pen != PENS["UP"]]
    lines += [bar.pen for strip in strips for bar in strip.bars]
    shaded = {event.pen for strip in strips for event in strip.events}
    return list({pen.label: pen for pen in lines}.values()), [pen for pen in SHADES.values() if pen in shaded]


def _raw_lines(recording: Recording) -> Iterator[Line]:
    """A line for each socket and sensor. Where two monitors sent the same sample, the one that won is drawn."""
    sources: dict[tuple[str, str], Floats] = {}
    for channel in sorted(recording.channels, key=lambda channel: not channel.outranked):
        values = channel.usable().to_array(recording.start_s, recording.end_s)
        earlier = sources.setdefault((channel.measure, channel.sensor), values)
        np.copyto(earlier, values, where=~np.isnan(values))
    for (measure, sensor), values in sorted(sources.items(), key=lambda source: source[0], reverse=True):
        label = measure if sensor == "unknown" else f"{measure} {sensor}"
        color = RAW_COLORS[measure][sensor in DIRECT_SENSORS]
        yield Line(Pen(label, "UP" if measure == "UP" else "FHR", color), values)


def _lines(recording: Recording, combined: Recording | None) -> Iterator[Line]:
    yield Line(PENS["MHR"], recording.to_array("MHR"))  # first, or it would hide the FHR removed for following it
    if combined:
        yield from _removed_lines(recording, combined)
    if "BASELINE" in recording:
        yield Line(PENS["BASELINE"], recording.to_array("BASELINE"))
    for measure in ("UP", "FHR"):
        values = recording.to_array(measure)
        bridged = _where(recording, measure, "interpolated")
        # an interpolated line is drawn up to the measured sample on each side
        anchored = np.convolve(bridged, [True] * 3)[1:-1] if len(bridged) else bridged
        yield Line(replace(PENS["interpolated"], panel=measure), np.where(anchored, values, np.nan))
        yield Line(PENS[measure], np.where(bridged, np.nan, values))


def _removed_lines(repaired: Recording, combined: Recording) -> Iterator[Line]:
    for measure in ("UP", "FHR"):
        received = combined.to_array(measure, repaired.start_s, repaired.end_s)
        for quality, (label, color) in REMOVED.items():
            yield Line(Pen(label, measure, color), np.where(_where(repaired, measure, quality), received, np.nan))


def _score_lines(recording: Recording, scores: "pd.DataFrame") -> Iterator[Line]:
    """Each model's scores in percent, on UP's scale. A score spans the end of its window that no earlier one read."""
    first = sample_at(recording.start_s)
    for number, (model, rows) in enumerate(scores.groupby("model")):
        values = np.full(sample_at(recording.end_s) - first, np.nan)
        for start_s, end_s, score in rows.sort_values("end_s")[["start_s", "end_s", "score"]].to_numpy()[::-1]:
            values[max(sample_at(start_s) - first, 0) : max(sample_at(end_s) - first, 0)] = 100 * score
        pen = Pen(f"Score of {model} (%)", "UP", SCORE_COLORS[number % len(SCORE_COLORS)], 1.2)
        if rows["trained_on"].any():  # such a score flatters the model
            pen = replace(pen, label=f"{pen.label}, trained on this birth", color=TRAINED_ON_COLOR)
        yield Line(pen, values)


def _where(recording: Recording, measure: str, quality: str) -> Bools:
    """Which points of the recording's grid have that quality."""
    signal = join([c.signal for c in recording.channels if (c.measure, c.quality) == (measure, quality)])
    return np.isfinite(replace(signal, values=np.ones(len(signal))).to_array(recording.start_s, recording.end_s))


def _sensors(recording: Recording, measure: str) -> list[Span]:
    channels = [c for c in recording.channels if c.measure == measure and c.quality != "interpolated"]
    starts = sorted((start, c.sensor) for c in channels for start in (c.usable().starts / RATE_HZ).tolist())
    changes = [starts[i] for i in range(len(starts)) if i == 0 or starts[i][1] != starts[i - 1][1]]
    if [sensor for _, sensor in changes] in ([], ["unknown"]):
        return []
    pen, ends = Pen("Sensor", measure, SENSOR_COLOR), [*(start for start, _ in changes[1:]), recording.end_s]
    return [
        Span(pen, start, end, SENSOR_NAMES.get(sensor, sensor), f"Sensor: {SENSOR_NAMES.get(sensor, sensor)}")
        for (start, sensor), end in zip(changes, ends, strict=True)
    ]


def _event(row: Any) -> Span:
    pen, subtype = SHADES[row.event_type], row.subtype if row.event_type == "DEC" else ""
    facts = [f"{pen.label}, {subtype}" if subtype else pen.label, _timing(row)]
    if row.event_type == "CON":
        facts.append(f"{row.height:.0f} over the resting tone")
    elif row.event_type != "NOI":
        facts.append(f"{row.height:.0f} bpm from the baseline, area {row.area:.0f} beats")
    if subtype and not np.isnan(row.lag_s):
        facts.append(f"Nadir {abs(row.lag_s):.0f} s {'before' if row.lag_s < 0 else 'after'} the contraction's peak")
    return Span(pen, row.start_s, row.end_s, subtype, "\n".join(facts))


def _episode(row: Any) -> Span:
    kind, pen = row.episode_type, replace(EPISODE, panel=panel_of(row.episode_type))
    return Span(pen, row.start_s, row.end_s, kind, f"Episode: {kind}\n{_timing(row)}", kind)


def _timing(row: Any) -> str:
    length_s = row.end_s - row.start_s
    length = f"{length_s:.0f} s" if length_s < 600 else f"{length_s / 60:,.0f} min"
    return f"From {clock(row.start_s, seconds=True)}, for {length}"
