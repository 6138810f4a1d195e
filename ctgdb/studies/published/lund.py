"""What Lund's models read of a 30-minute segment (Kandefelt and Perklev 2022, 6.2.2), or else ctgdb's summary."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats, Ints
from ...errors import CtgdbError
from ...repository import Database, arguments
from ...signals import Recording
from ..core import models
from ..core.design import Windows
from ..core.networks import PLANS
from ..core.samples import Samples
from ..core.segments import SEGMENT_S, SEGMENT_SAMPLES, describe_segment, sliding_segments
from .peaks import lund_peaks, without_zero_runs

# Lund also used abruption. It must be asked for, as a register does not say whether it was known before the birth.
HISTORY = ["parity", "smoking", "preeclampsia", "diabetes", "gestational_age_weeks"]
CLINICAL = [*HISTORY, "abruption"]
INPUTS = ("signals", "scaled", "rate", "peaks", "history", *CLINICAL)
UNKNOWN = -1  # ours: in place of a clinical value

_CLINICAL = f"""
    select trace_guid, {", ".join(CLINICAL)}
    from ctg.tracing left join early.pregnancy using (infant_guid) left join early.delivery using (infant_guid)
    where trace_guid = any(:guids)
"""


def choose(
    names: Sequence[str], inputs: Sequence[str] | None, epochs: int | None, known: Sequence[str] = INPUTS
) -> tuple[dict[str, models.Model], list[str]]:
    """The models of these names, and their raw inputs. There are none if they read ctgdb's summary features."""
    neural = any(name in PLANS for name in names)
    if epochs and not neural:
        raise CtgdbError(f"--epochs is for the networks: --model {', '.join(PLANS)}.")
    if not inputs and not neural:
        return {name: models.model(name) for name in names}, []
    words = {"signals", *arguments.words(inputs or (), known, "input")}
    if "history" in words:
        words = (words - {"history"}) | set(HISTORY)
    return {name: models.raw_model(name, epochs) for name in names}, [word for word in INPUTS if word in words]


def input_notes(inputs: Sequence[str]) -> list[str]:
    return ["An abruption may have been found only at the birth, and so flatter the result."] * ("abruption" in inputs)


def clinical_values(db: Database, guids: Sequence[str]) -> pd.DataFrame:
    """CLINICAL as numbers, by tracing."""
    return db.query(_CLINICAL, guids=list(guids)).set_index("trace_guid").astype("Float64").astype(np.float64)


class Segments:
    """Collects segments as the models will read them."""

    def __init__(self, inputs: Sequence[str], clinical: pd.DataFrame) -> None:
        self._inputs, self._clinical = inputs, clinical[[name for name in CLINICAL if name in inputs]]
        scalars = ("scaled" in inputs) + ("rate" in inputs) + self._clinical.shape[1]
        columns = ["UP", *["peaks"] * ("peaks" in inputs), "FHR"]
        self._samples = Samples(columns, SEGMENT_SAMPLES + scalars) if inputs else None
        self._described: list[dict[str, float]] = []

    def add(self, combined: Recording, starts_s: Floats) -> None:
        for start_s in starts_s:
            if self._samples is None:
                self._described.append(describe_segment(combined, start_s))
            else:
                segment = combined.window(start_s, start_s + SEGMENT_S)
                up, fhr = (segment.to_array(measure, start_s, start_s + SEGMENT_S) for measure in ("UP", "FHR"))
                clinical = self._clinical.loc[[combined.trace_guid]].to_numpy()[0]
                self._samples.append(raw_example(up, fhr, self._inputs, clinical))

    def features(self, places: Ints | None = None) -> pd.DataFrame | Samples:
        if self._samples is not None:
            return self._samples if places is None else self._samples[places]
        return pd.DataFrame(self._described if places is None else [self._described[place] for place in places])


def raw_example(up: Floats, fhr: Floats, inputs: Sequence[str], clinical: Floats) -> Floats:
    """UP, perhaps the peaks, and FHR, with 0 for no sample. Single numbers follow the UP, with zeros beside them."""
    peaks = np.zeros(len(up))
    if "peaks" in inputs or "rate" in inputs:
        peaks[lund_peaks(without_zero_runs(up)).astype(np.int64)] = 1
    up, fhr, scalars = np.nan_to_num(up), np.nan_to_num(fhr), []
    if "scaled" in inputs:
        scalars.append(up.std())
        up = up / (up.std() or 1)
    if "rate" in inputs:
        scalars.append(peaks.sum() * 3600 / SEGMENT_S)
    columns = [up, *[peaks] * ("peaks" in inputs), fhr]
    foot = np.zeros((len(columns), len(scalars) + len(clinical)))
    foot[0] = [*scalars, *np.nan_to_num(clinical, nan=UNKNOWN)]
    return np.hstack([np.array(columns), foot])


def along(db: Database, guid: str, settings: Mapping[str, Any]) -> Windows:
    combined = db.load(guid, "combined")
    segments, starts_s = Segments(settings["inputs"], clinical_values(db, [guid])), sliding_segments(combined)
    segments.add(combined, starts_s)
    return Windows(starts_s, SEGMENT_S, segments.features())
