"""What a reviewer is asked to do."""

from dataclasses import dataclass

from ..reports.paper.scales import Paper


@dataclass(frozen=True, kw_only=True)
class Task:
    cohort: str
    reviewer: str | None  # None to browse, and change nothing
    kinds: tuple[str, ...]  # of the intervals to mark
    scale: str | None  # the kind of the ratings
    choices: tuple[str, ...]
    window_s: int  # of the windows to rate, counted back from birth. 0 for none
    last_s: int | None  # before birth: all that is shown
    show: bool  # outcomes, the detector's events and others' annotations
    paper: Paper

    @property
    def rated(self) -> tuple[str, ...]:
        return (self.scale,) if self.scale else ()


class Refused(Exception):
    """Why a request cannot be met, however often it is tried. The reviewer reads it, so it names no tracing."""
