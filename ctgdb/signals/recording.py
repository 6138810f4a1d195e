"""All the signals of one tracing at one stage."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import CtgdbError
from ..vocabulary import DROPOUT, QUALITIES, STAGE_MEASURES
from .signal import Signal, join

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def is_valid(measure: str, values: Floats) -> Bools:
    """Which values are readings. A heart rate of 0 is a dropout, but a pressure of 0 is real."""
    return values >= 0 if measure == "UP" else values > 0


@dataclass(frozen=True)
class Channel:
    """The samples of one measure that share a sensor, a monitor and, after repair, a quality."""

    measure: str
    sensor: str
    monitor: str
    signal: Signal  # before repair, dropouts are as the monitor sent them; after it, unusable samples are NaN
    quality: str | None = None  # None before repair
    outranked: bool = False  # raw: another monitor sent a valid sample for the same socket, sensor and time later

    def usable(self) -> Signal:
        valid = is_valid(self.measure, self.signal.values)
        return self.signal if valid.all() else self.signal.where(valid)


@dataclass(frozen=True, repr=False)
class Recording:
    """A tracing's signals. `recording["FHR"]` is the Signal of one measure."""

    trace_guid: str
    stage: str
    channels: tuple[Channel, ...]

    def __post_init__(self) -> None:
        ordered = sorted(self.channels, key=lambda c: (c.measure, c.sensor, c.monitor, c.quality or "", c.outranked))
        object.__setattr__(self, "channels", tuple(ordered))

    @property
    def measures(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(channel.measure for channel in self.channels))

    @property
    def start_s(self) -> float:
        return min((channel.signal.start_s for channel in self.channels), default=0.0)

    @property
    def end_s(self) -> float:
        return max((channel.signal.end_s for channel in self.channels), default=0.0)

    def __contains__(self, measure: str) -> bool:
        return measure in self.measures

    def __getitem__(self, measure: str) -> Signal:
        """The usable samples of a measure, from whichever sensor. Dropouts and removed samples are gaps.

        A measure that was not recorded is empty. One that no recording has at this stage is a mistake.
        """
        possible = STAGE_MEASURES[self.stage]
        if measure not in possible:
            raise CtgdbError(f"A {self.stage} recording has no {measure!r}. Its measures are {', '.join(possible)}.")
        try:
            return join([channel.usable() for channel in self.channels if channel.measure == measure])
        except ValueError:
            raise CtgdbError(f"several sensors give {measure} at once; use .channels, or the combined stage") from None

    def to_array(self, measure: str, start_s: float | None = None, end_s: float | None = None) -> Floats:
        """A measure on the grid, NaN where it has no usable sample. By default it spans the whole recording."""
        span = self.start_s if start_s is None else start_s, self.end_s if end_s is None else end_s
        return self[measure].to_array(*span)

    def window(self, start_s: float | None = None, end_s: float | None = None) -> "Recording":
        """The samples from `start_s` up to, but not at, `end_s`."""
        cut = (replace(channel, signal=channel.signal.window(start_s, end_s)) for channel in self.channels)
        return replace(self, channels=tuple(channel for channel in cut if len(channel.signal)))

    def to_frame(self) -> "pd.DataFrame":
        """One row a sample, by measure and time: time_s, measure, value, sensor, monitor, quality."""
        import pandas as pd

        channels, lengths = self.channels, [len(channel.signal) for channel in self.channels]
        times = np.concatenate([np.empty(0), *(channel.signal.times_s for channel in channels)])
        values = np.concatenate([np.empty(0), *(channel.signal.values for channel in channels)])
        owner = np.repeat(np.arange(len(channels)), lengths)
        order = np.lexsort((times, np.array([self.measures.index(c.measure) for c in channels], np.int64)[owner]))
        quality = np.concatenate([np.empty(0, np.int64), *map(_qualities, channels)])

        def words(field: str) -> object:
            return pd.Index([getattr(channel, field) for channel in channels], dtype=str).take(owner[order])

        return pd.DataFrame(
            {
                "time_s": times[order],
                "measure": words("measure"),
                "value": values[order],
                "sensor": words("sensor"),
                "monitor": words("monitor"),
                "quality": pd.Index(QUALITIES).take(quality[order]),
            }
        )

    def plot(
        self, *, events: "pd.DataFrame | None" = None, paper: str = "international", speed: int | None = None
    ) -> "Figure":
        """The recording on CTG paper, international or us, with the `events` of `db.events()` shaded."""
        from ..reports.paper.picture import draw_recording

        return draw_recording(self, paper, speed, events)

    def _repr_png_(self) -> bytes | None:
        """A notebook shows the whole recording in one row."""
        from ..reports.paper.picture import draw_recording

        return draw_recording(self, most_rows=1).png() if self.start_s < self.end_s else None

    def __repr__(self) -> str:
        measures = ", ".join(self.measures) or "no samples"
        return f"<Recording {self.trace_guid}, {self.stage}: {measures}, {self.start_s} s to {self.end_s} s>"


def _qualities(channel: Channel) -> Ints:
    if channel.quality is None:
        return ~is_valid(channel.measure, channel.signal.values) * np.int64(DROPOUT)
    return np.full(len(channel.signal), QUALITIES.index(channel.quality))
