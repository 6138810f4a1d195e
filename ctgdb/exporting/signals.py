"""A recording in the formats that other tools read."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ..arrays import Floats
from ..signals import Recording
from ..vocabulary import RATE_HZ

UNITS = {"FHR": "bpm", "UP": "nd", "MHR": "bpm"}  # nd, no dimension, is CTU-UHB's word
CTU_GAIN = 100  # in 16 bits it holds every hundredth up to 327, and so whatever a monitor sends

_SAFE_NAME = re.compile(r"(?!(con|prn|aux|nul|com\d|lpt\d)$)[a-z0-9][\w-]{0,63}", re.ASCII | re.IGNORECASE)


def record_names(guids: Sequence[str], source_records: Sequence[str | None]) -> list[str]:
    """The source record where that is unique and safe on any file system and in WFDB; else the GUID."""
    uses = Counter(name.lower() for name in (*guids, *source_records) if name)
    return [
        record if record and uses[record.lower()] == 1 and _SAFE_NAME.fullmatch(record) else guid
        for guid, record in zip(guids, source_records, strict=True)
    ]


def write_parquet(path: Path, recording: Recording) -> None:
    """`Recording.to_frame()` with the GUID, so that a folder of these reads as one table."""
    samples = pa.Table.from_pandas(recording.to_frame(), preserve_index=False)
    samples = samples.add_column(0, "trace_guid", pa.repeat(recording.trace_guid, len(samples)))
    numbers = ("time_s", "value")
    schema = pa.schema([(name, pa.float64() if name in numbers else pa.string()) for name in samples.column_names])
    with path.open("wb") as file:
        pq.write_table(
            samples.cast(schema),
            file,
            compression="zstd",
            use_dictionary=[name for name in schema.names if name not in numbers],
            use_byte_stream_split=list(numbers),
            write_statistics=["time_s"],
        )


def write_wfdb(header: Path, recording: Recording, *, from_birth: bool) -> float:
    """Write the header and its .dat file. Returns the largest difference between a sample and what is read back."""
    import wfdb

    # WFDB has no time before birth. Sig2Birth tells it; without that, a reader counts back from the record's end.
    end_s = recording.end_s if from_birth else 0.0
    start_s = min(recording.start_s, end_s - 1 / RATE_HZ)  # wfdb cannot read a record of no samples
    measures = [measure for measure in UNITS if measure in recording or measure != "MHR"]
    signals = [recording.to_array(measure, start_s, end_s) for measure in measures]
    bits, gains = 16, [CTU_GAIN] * len(signals)
    if any(_rounding(signal, CTU_GAIN) or _peak(signal) * CTU_GAIN >= 2**15 for signal in signals):
        bits, gains = 32, [_finest_gain(signal) for signal in signals]
    digital = np.nan_to_num(np.rint(np.column_stack(signals) * gains), nan=-(2 ** (bits - 1)))  # WFDB's missing value
    comments = {"trace_guid": recording.trace_guid, "stage": recording.stage, "start_s": start_s}
    if from_birth:
        comments["Sig2Birth"] = abs(end_s) / 60
    wfdb.wrsamp(
        header.stem,
        fs=RATE_HZ,
        units=[UNITS[measure] for measure in measures],
        sig_name=measures,
        d_signal=digital.astype(np.int64),
        fmt=[str(bits)] * len(measures),
        adc_gain=gains,
        baseline=[0] * len(measures),
        comments=[f"{key} {value}" for key, value in comments.items()],
        write_dir=str(header.parent),
    )
    return max(map(_rounding, signals, gains))


def _finest_gain(signal: Floats) -> int:
    """For 32 bits. A power of ten keeps decimal readings exact, and a power of two those that were once float32."""
    room = (2**31 - 1) / max(_peak(signal), 1)
    decimal, binary = 10 ** int(math.log10(room)), 2 ** int(math.log2(room))
    return int(binary if _rounding(signal, decimal) and not _rounding(signal, binary) else decimal)


def _rounding(signal: Floats, gain: int) -> float:
    return _peak(np.rint(signal * gain) / gain - signal)


def _peak(signal: Floats) -> float:
    return float(np.max(np.abs(signal[~np.isnan(signal)]), initial=0))
