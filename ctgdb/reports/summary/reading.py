"""What the report reads of the tracings, in one pass over each table. The server does no join for it."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ...repository.columns import Column, of_tracings, read_columns, read_parts
from ...repository.session import Session
from ...vocabulary import EPOCH_S

if TYPE_CHECKING:
    import pandas as pd

TREND_HOURS = 6
FEATURES = {  # the index epoch_features_trend_idx holds these
    "baseline_level_bpm": "Baseline (bpm)",
    "fhr_stv_bpm": "Short-term variability (bpm)",
    "fhr_prsa_dc_bpm": "Deceleration capacity (bpm)",
    "acceleration_area_beats": "Acceleration area (beats an epoch)",
    "deceleration_area_beats": "Deceleration area (beats an epoch)",
    "contractions_per_10min": "Contractions in 10 minutes",
}
SHARES = ("fhr_usable", "fhr_interpolated", "fhr_noise", "fhr_maternal", "up_usable")
BLOCK = 64  # epochs, each a bit of one integer
_TRACING = {"tracing": Column("trace_guid", "key")}

Parts = Iterable[tuple[Any, "pd.DataFrame"]]  # rows of tracings, by their time


def read_tracings(session: Session, guids: list[str] | None) -> "pd.DataFrame":
    """Those with stored samples or a birth, and their raw signals."""
    columns = _TRACING | {
        "infant": Column("infant_guid", "key"),
        "matched": Column("status = 'matched'", "flag"),
        "combined": Column("(status = 'matched' and stage <> 'raw') is true", "flag"),
    }
    source = f"ctg.tracing where (infant_guid is not null or stage is not null) and {of_tracings(guids)}"
    tracings = read_columns(session, source, columns, guids=guids).set_index("tracing")
    columns = _TRACING | {name: Column(name, "number") for name in ("start_s", "end_s")}
    columns |= {
        f"with_{sensor}": Column(f"sensor = '{sensor}' and valid_samples > 0", "flag") for sensor in ("fecg", "iup")
    }
    signals = read_columns(session, f"ctg.signal_stats where {of_tracings(guids)}", columns, guids=guids)
    raw = signals.groupby("tracing", sort=False).agg(
        {"start_s": "min", "end_s": "max", "with_fecg": "max", "with_iup": "max"}
    )
    return tracings.join(raw)


def read_blocks(session: Session, guids: list[str] | None) -> "pd.DataFrame":
    """ctg.signal_coverage, in a row for each tracing and block of epochs. `covered` has a bit for each epoch."""
    back = f"(-1 - epoch_start_s / {EPOCH_S})"  # 0 for the last epoch
    source = f"""(
        select trace_guid, {back} / {BLOCK} as block, min(epoch_start_s) as first_s, max(fhr_usable_share) as best,
            bit_or(1::bigint << mod({back}, {BLOCK})) filter (where fhr_share > 0 and up_share > 0) as covered,
            {", ".join(f"sum({name}_share) as {name}" for name in SHARES)}
        from ctg.signal_coverage where {of_tracings(guids)} group by 1, 2
    ) as blocks"""
    columns = {name: Column(name, "integer") for name in ("block", "first_s", "covered")}
    columns |= {name: Column(name, "number") for name in ("best", *SHARES)}
    return read_columns(session, source, _TRACING | columns, guids=guids)


def read_epochs(session: Session, guids: list[str] | None) -> Parts:
    source = f"ctg.epoch_features where epoch_start_s >= {-TREND_HOURS * 3600} and {of_tracings(guids)}"
    columns = {name: Column(name, "real") for name in FEATURES}
    return read_parts(session, source, "epoch_start_s", _TRACING | columns, guids=guids)


def read_files(session: Session, guids: list[str] | None) -> "pd.DataFrame":
    query = f"""
        select status, count(*) as tracings, count(*) filter (where time_reference <> 'birth') as without_birth
        from ctg.tracing where {of_tracings(guids)} group by status
    """
    return session.frame(query, guids=guids)


def read_warnings(session: Session, guids: list[str] | None) -> "pd.DataFrame":
    query = f"""
        select warning, count(*) as tracings from ctg.tracing_warning join ctg.tracing using (trace_guid)
        where status = 'matched' and {of_tracings(guids)} group by warning
    """
    return session.frame(query, guids=guids)
