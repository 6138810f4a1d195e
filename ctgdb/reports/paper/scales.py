"""CTG paper: its scales, and how times are written on it."""

from dataclasses import dataclass

from ...errors import CtgdbError

GRID_COLORS = ("#f3dcd8", "#e0aea6")  # fine and bold rules
SPEEDS_CM_PER_MIN = (1, 2, 3)
TIME_STEPS_S = (1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 10800, 21600, 43200, 86400)
TIME_ZERO = {
    "birth": "birth",
    "recording_end": "the end of the recording",
    "last_fhr": "the last good FHR",
    None: "birth, or from the end if the birth is unknown",
}


@dataclass(frozen=True)
class Scale:
    """The vertical axis of a panel."""

    label: str
    low: int
    high: int
    per_cm: int
    ruled_every: float

    @property
    def height_cm(self) -> float:
        return (self.high - self.low) / self.per_cm

    @property
    def numbered(self) -> range:
        return range(self.low + -self.low % self.per_cm, self.high + 1, self.per_cm)


@dataclass(frozen=True)
class Paper:
    scales: dict[str, Scale]  # by panel, top to bottom
    speed: int  # in cm a minute
    page_cm: tuple[float, float]

    @property
    def s_per_cm(self) -> int:
        return 60 // self.speed

    @property
    def description(self) -> str:
        return f"{self.speed} cm/min, {self.scales['FHR'].per_cm} bpm/cm"


_UP = Scale("UP", 0, 100, 25, 12.5)
PAPERS = {
    "international": Paper({"FHR": Scale("FHR (bpm)", 50, 210, 20, 10), "UP": _UP}, 1, (29.7, 21.0)),  # A4
    "us": Paper({"FHR": Scale("FHR (bpm)", 30, 240, 30, 10), "UP": _UP}, 3, (27.94, 21.59)),  # Letter
}


def choose_paper(name: str = "international", speed: int | None = None) -> Paper:
    """The paper of that name, at its usual speed unless another is given."""
    if name not in PAPERS:
        raise CtgdbError(f"The paper must be {' or '.join(PAPERS)}, not {name!r}.")
    if speed is not None and speed not in SPEEDS_CM_PER_MIN:
        raise CtgdbError(f"The speed must be 1, 2 or 3 cm a minute, not {speed!r}.")
    return Paper(PAPERS[name].scales, speed or PAPERS[name].speed, PAPERS[name].page_cm)


def time_step(at_least_s: float, dividing_s: int | None = None) -> int:
    """The shortest round interval that is long enough and, if asked, goes evenly into another."""
    steps = [step for step in TIME_STEPS_S if dividing_s is None or dividing_s % step == 0]
    return next((step for step in steps if step >= at_least_s), steps[-1])


def clock(time_s: float, *, seconds: bool = False) -> str:
    """A time as h:mm, or h:mm:ss if asked for or needed."""
    minutes, second = divmod(round(abs(time_s)), 60)
    sign = "\N{MINUS SIGN}" if round(time_s) < 0 else ""
    return f"{sign}{minutes // 60}:{minutes % 60:02d}" + (f":{second:02d}" if seconds or second else "")
