"""The `ctg` schema: tracings, their files, statistics and epoch features (Kearney et al. 2024, Table 15)."""

from typing import Any

from sqlalchemy import (
    BigInteger,
    CheckConstraint,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    SmallInteger,
    Table,
    Text,
    Uuid,
    text,
)

from ..analysis.features.catalog import FEATURES
from ..vocabulary import (
    EPOCH_S,
    FIGO_CLASSES,
    FILE_STAGES,
    RAW_MEASURES,
    SENSORS,
    STAGES,
    STATUSES,
    TIME_REFERENCES,
)
from .base import metadata, one_of, seconds, tracing_key

GUID = Uuid(as_uuid=False)


def epoch_key() -> list[Any]:
    return [
        tracing_key(),
        Column(
            "epoch_start_s",
            Integer,
            primary_key=True,
            autoincrement=False,
            comment="Start of the 20-minute epoch, in seconds from birth. The last epoch starts at -1200.",
        ),
        CheckConstraint(f"epoch_start_s < 0 and mod(epoch_start_s, {EPOCH_S}) = 0", name="epoch_start_s"),
    ]


def _signal_key() -> list[Any]:
    return [
        tracing_key(),
        Column("measure", Text, primary_key=True, comment=f"The monitor's socket: {', '.join(RAW_MEASURES)}."),
        Column("sensor", Text, primary_key=True, comment=f"One of {', '.join(SENSORS)}."),
        Column("monitor", Text, primary_key=True, comment="The monitor's model, or unknown."),
        one_of("measure", RAW_MEASURES),
        one_of("sensor", SENSORS),
    ]


def _samples(name: str, meaning: str) -> Column[int]:
    return Column(name, Integer, nullable=False, comment=f"{meaning} (count, 4 a second).")


def _share(name: str, meaning: str, *, repaired: bool = False) -> list[Any]:
    comment = f"Share of the epoch, 0 to 1, {meaning}.{' NULL before the repaired stage.' * repaired}"
    return [
        Column(name, Double, nullable=repaired, comment=comment),
        CheckConstraint(f"{name} between 0 and 1", name=name),
    ]


tracing = Table(
    "tracing",
    metadata,
    Column("trace_guid", GUID, primary_key=True, comment="The tracing's random identifier."),
    Column(
        "infant_guid",
        GUID,
        ForeignKey("early.infant.infant_guid", deferrable=True, initially="DEFERRED"),
        index=True,
        comment="The infant. NULL if the tracing is not linked to a birth, or came without clinical data.",
    ),
    Column("status", Text, nullable=False, comment=f"What became of it: {', '.join(STATUSES)}."),
    Column("stage", Text, comment=f"The last stage finished: {', '.join(STAGES)}. NULL if no samples are stored."),
    Column("source_record", Text, index=True, comment="A public record's name. NULL for an identified source."),
    Column("source_format", Text, nullable=False, comment="The source's format, such as ge, lake, wfdb or plain."),
    Column(
        "time_reference",
        Text,
        comment="What time 0 is: birth, recording_end, or last_fhr (the end of the last good FHR, in a data lake "
        "without births). NULL if the status keeps no samples.",
    ),
    Column("ignored_rows", Integer, comment="Rows of the source with no sensor plugged in (count). NULL if unread."),
    Column("failed_stage", Text, comment="The stage that crashed on this tracing. NULL if none did."),
    Column("error", Text, comment="Why the source is unreadable or the stage failed. NULL if all is well."),
    Column(
        "revision", GUID, nullable=False, comment="Changes whenever its source's samples or their times from birth do."
    ),
    one_of("status", STATUSES),
    one_of("stage", STAGES),
    one_of("failed_stage", STAGES),
    one_of("time_reference", TIME_REFERENCES),
    CheckConstraint(
        "status in ('matched', 'joined', 'duplicate', 'special') or (infant_guid is null and stage is null)",
        name="unlinked",
    ),
    Index("tracing_joined_idx", "infant_guid", postgresql_where=text("status = 'joined'")),
    Index("tracing_lacking_idx", "status", postgresql_where=text("stage is null")),
    schema="ctg",
    comment="Every tracing met, whatever became of it. One row for each file, or for each birth in a file.",
)

signal_file = Table(
    "signal_file",
    metadata,
    tracing_key(),
    Column("stage", Text, primary_key=True, comment=f"One of {', '.join(FILE_STAGES)}."),
    Column("path", Text, nullable=False, comment="The Parquet file, relative to the home."),
    Column("sha256", Text, nullable=False, comment="The file's SHA-256, in hexadecimal."),
    Column("size_bytes", BigInteger, nullable=False, comment="The file's size, in bytes."),
    _samples("samples", "Samples of all signals in the file, usable or not"),
    one_of("stage", FILE_STAGES),
    schema="ctg",
    comment="Where the signals are. One row for each tracing and stored stage.",
)

signal_stats = Table(
    "signal_stats",
    metadata,
    *_signal_key(),
    seconds("start_s", "The first sample", null="if no sample was kept"),
    seconds("end_s", "The end of the last sample", null="if no sample was kept"),
    Column("segments", Integer, nullable=False, comment="Stretches without a gap (count)."),
    _samples("received_samples", "Samples in the window as received, repeats included"),
    _samples("samples", "Samples kept, dropouts included"),
    _samples("valid_samples", "Samples kept that are not dropouts"),
    _samples("repeats_none_valid", "Times received more than once and never valid, and so dropped"),
    _samples("repeats_one_valid", "Times received more than once and valid once"),
    _samples("repeats_several_valid", "Times received more than once and valid more than once: the latest row won"),
    CheckConstraint("valid_samples <= samples and samples <= received_samples", name="samples"),
    schema="ctg",
    comment="The raw signals. One row for each tracing, measure, sensor and monitor.",
)

segment_stats = Table(
    "segment_stats",
    metadata,
    *_signal_key(),
    seconds("start_s", "The first sample", key=True),
    seconds("end_s", "The end of the last sample"),
    _samples("valid_samples", "Samples that are not dropouts"),
    CheckConstraint("start_s < end_s and end_s <= 0", name="span"),
    schema="ctg",
    comment="The raw signals' stretches without a gap. One row a segment.",
)

signal_coverage = Table(
    "signal_coverage",
    metadata,
    *epoch_key(),
    *_share("fhr_share", "with a valid combined FHR"),
    *_share("up_share", "with a valid combined UP"),
    *_share("mhr_share", "with a valid combined MHR"),
    *_share("fhr_usable_share", "with a measured or interpolated FHR", repaired=True),
    *_share("fhr_interpolated_share", "with an interpolated FHR", repaired=True),
    *_share("fhr_noise_share", "whose FHR was removed as noise", repaired=True),
    *_share("fhr_maternal_share", "whose FHR was removed as the mother's pulse", repaired=True),
    *_share("up_usable_share", "with a usable UP", repaired=True),
    schema="ctg",
    comment="How much signal there is. One row for each epoch from a tracing's first sample to birth, usable or not.",
)


def _features() -> list[Column[Any]]:
    return [
        Column(
            feature.name,
            SmallInteger if feature.integer else Double,
            comment=f"{feature.description} Unit: {'none' if feature.unit == '1' else feature.unit}.",
        )
        for feature in FEATURES
    ]


epoch_features = Table(
    "epoch_features",
    metadata,
    *epoch_key(),
    *_features(),
    # The report reads these of every tracing, and they are a sixteenth of the row.
    Index(
        "epoch_features_trend_idx",
        "epoch_start_s",
        postgresql_include=[
            *("trace_guid", "baseline_level_bpm", "fhr_stv_bpm", "fhr_prsa_dc_bpm"),
            *("acceleration_area_beats", "deceleration_area_beats", "contractions_per_10min"),
        ],
    ),
    schema="ctg",
    comment="Features of FHR and UP. One row for each epoch of a matched tracing with at least 80% usable FHR.",
)

epoch_features_as_known = Table(
    "epoch_features_as_known",
    metadata,
    *epoch_key(),
    *_features(),
    Column("figo_class", Text, comment=f"FIGO 2015: {', '.join(FIGO_CLASSES)}. NULL if the signal is too poor."),
    one_of("figo_class", FIGO_CLASSES),
    schema="ctg",
    comment="The features and classes from no sample after the epoch's end. Empty until --as-known asks for it."
    " One row for each epoch of a matched tracing with at least 80% usable FHR, as judged at its end.",
)

processing_option = Table(
    "processing_option",
    metadata,
    Column("name", Text, primary_key=True, comment="The option: as_known."),
    schema="ctg",
    comment="Internal: optional results that ingest and reprocess keep up to date. One row for each that is on.",
)

labor_onset_reason = Table(
    "labor_onset_reason",
    metadata,
    Column("reason", Text, primary_key=True, comment="The name that ctg.labor_onset uses."),
    Column("priority", SmallInteger, nullable=False, comment="Of the reasons that apply, the lowest wins."),
    Column("description", Text, nullable=False, comment="How the onset is found."),
    schema="ctg",
    comment="The ways in which the onset of labor is determined. One row a reason.",
    info={
        "rows": [
            ("recorded", 1, "The onset in the birth register"),
            ("cervical_exam", 2, "The first exam in the three days before birth at 4 cm or more"),
            ("contractions", 3, "The first sustained three contractions in ten minutes"),
        ]
    },
)

public_source = Table(
    "public_source",
    metadata,
    tracing_key(),
    Column("location", Text, nullable=False, comment="A keyed digest of where the file last was."),
    Column("stamp", Text, nullable=False, comment="A keyed digest of the file's size, age and permissions."),
    Column("content", Text, nullable=False, comment="A keyed digest of the file's bytes."),
    Column("read_as", Text, nullable=False, comment="A digest of the settings that it was read with."),
    Column("key_id", Text, nullable=False, comment="Tells which user's key the digests were made with."),
    Column("fingerprint", Text, comment="A digest of its combined samples. NULL if there are none, or not known."),
    Column("raw_digest", Text, comment="A digest of its raw samples. NULL if there are none, or not known."),
    schema="ctg",
    comment="Internal: lets ingest recognise a file. One row for each tracing from a source that needs no vault.",
)

origin = Table(
    "origin",
    metadata,
    Column("vault_id", GUID, primary_key=True, comment="The random identifier of the vault."),
    Column(
        "clinical_revision", Text, nullable=False, comment="A digest of the vault's clinical tables, as last loaded."
    ),
    Column("sequence", Integer, nullable=False, comment="Rises with each change in the vault."),
    Column("run_token", Text, comment="Random, for each run that changes the vault. NULL from a vault of format 1."),
    schema="ctg",
    comment="Internal: the vault that this database's GUIDs come from. At most one row.",
)
