"""The `patterns` schema: events, episodes, classes and what produced them (Kearney et al. 2024, Table 16)."""

from sqlalchemy import CheckConstraint, Column, Double, Integer, SmallInteger, Table, Text
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

from ..vocabulary import EPISODE_TYPES, EVENT_TYPES, FIGO_CLASSES, STAGES, SUBTYPES
from .base import metadata, one_of, seconds, tracing_key
from .ctg import epoch_key

processing = Table(
    "processing",
    metadata,
    tracing_key(),
    Column("stage", Text, primary_key=True, comment=f"One of {', '.join(STAGES)}."),
    Column("version", Integer, nullable=False, comment="The stage's version, which rises when its results change."),
    Column("settings", JSONB, nullable=False, comment="The stage's settings, and digests of its fitted parameters."),
    Column("ctgdb_version", Text, nullable=False, comment="The version of ctgdb that ran it."),
    one_of("stage", STAGES),
    schema="patterns",
    comment="What produced each result. One row for each tracing and finished stage.",
)

event_type = Table(
    "event_type",
    metadata,
    Column("event_type", Text, primary_key=True, comment="The code that patterns.event uses."),
    Column("measure", Text, nullable=False, comment="The signal it is found in: FHR or UP."),
    Column("description", Text, nullable=False, comment="What it is."),
    schema="patterns",
    comment="The kinds of event. One row a kind.",
    info={
        "rows": [
            ("BAS", "FHR", "Baseline: the FHR between accelerations and decelerations"),
            ("ACC", "FHR", "Acceleration"),
            ("DEC", "FHR", "Deceleration"),
            ("NOI", "FHR", "Uninterpretable: a long dropout or gap, noise, or the mother's pulse"),
            ("CON", "UP", "Contraction"),
        ]
    },
)

event = Table(
    "event",
    metadata,
    tracing_key(),
    # A check, where a foreign key would cost a lookup for each of many millions of rows.
    Column("event_type", Text, primary_key=True, comment=f"One of {', '.join(EVENT_TYPES)}: see patterns.event_type."),
    seconds("start_s", "The first sample", key=True),
    seconds("end_s", "The end of the last sample"),
    seconds("peak_s", "The highest point of an ACC or CON, or the nadir of a DEC", null="for BAS and NOI"),
    Column(
        "height",
        Double,
        comment="Positive. ACC, DEC: bpm from the baseline. CON: UP units over the resting tone. Else NULL.",
    ),
    Column("area", Double, comment="Positive. ACC, DEC: beats. CON: UP units times minutes. Else NULL."),
    Column("level_bpm", Double, comment="BAS: the regression line at its middle, in bpm. Else NULL."),
    Column("slope_bpm_per_min", Double, comment="BAS: that line's slope, in bpm a minute. Else NULL."),
    Column("variability_bpm", Double, comment="BAS: peak to trough around that line, in bpm. Else NULL."),
    Column("subtype", Text, comment=f"DEC: {', '.join(SUBTYPES)}. Else NULL."),
    seconds("contraction_start_s", "DEC: the start of its contraction", null="if it has none"),
    Column("lag_s", Double, comment="DEC: seconds from its contraction's peak to its nadir. NULL if it has none."),
    one_of("event_type", EVENT_TYPES),
    one_of("subtype", SUBTYPES),
    CheckConstraint("start_s < end_s and end_s <= 0", name="span"),
    CheckConstraint("(event_type = 'DEC') = (subtype is not null)", name="only_decelerations"),
    schema="patterns",
    comment="Events of matched tracings, one a row. BAS, ACC, DEC and NOI tile the FHR from start to end.",
)

episode = Table(
    "episode",
    metadata,
    tracing_key(),
    Column("episode_type", Text, primary_key=True, comment=f"One of {', '.join(EPISODE_TYPES)}."),
    seconds("start_s", "The first sample", key=True),
    seconds("end_s", "The end of the last sample"),
    one_of("episode_type", EPISODE_TYPES),
    CheckConstraint("start_s < end_s and end_s <= 0", name="span"),
    schema="patterns",
    comment="Long patterns, which may overlap events and each other. One row an episode.",
)

epoch_class = Table(
    "epoch_class",
    metadata,
    *epoch_key(),
    Column("nichd_category", SmallInteger, comment="NICHD 2008 category, 1 to 3. NULL if the signal is too poor."),
    Column("nichd_reasons", ARRAY(Text), nullable=False, comment="The findings behind the category, or its lack."),
    Column("figo_class", Text, comment=f"FIGO 2015: {', '.join(FIGO_CLASSES)}. NULL if the signal is too poor."),
    Column("figo_reasons", ARRAY(Text), nullable=False, comment="The findings behind the class, or its lack."),
    CheckConstraint("nichd_category between 1 and 3", name="nichd_category"),
    one_of("figo_class", FIGO_CLASSES),
    schema="patterns",
    comment="The guidelines' classes. One row for each epoch of a matched tracing with any FHR.",
)

contraction_onset = Table(
    "contraction_onset",
    metadata,
    tracing_key(),
    seconds("onset_s", "The first sustained three contractions in ten minutes"),
    schema="patterns",
    comment="The onset of labor as the UP shows it. One row for each tracing that has one; see ctg.labor_onset.",
)
