"""Create the ctg and patterns schemas."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.execute("comment on schema ctg is 'Tracings, their signal files, coverage and epoch features.'")
    op.execute("comment on schema patterns is 'Events, episodes and classes found in the signals.'")
    op.create_table(
        "installation",
        sa.Column(
            "database_guid", sa.Uuid(), nullable=False, comment="Random. The home of its signal files records the same."
        ),
        sa.Column("views_sha256", sa.Text(), nullable=False, comment="Checksum of the view definitions last applied."),
        sa.Column("ctgdb_version", sa.Text(), nullable=False, comment="The release of ctgdb that applied them."),
        sa.PrimaryKeyConstraint("database_guid", name=op.f("installation_pkey")),
        schema="ctg",
        comment="One row: the identity of this database and the state of its views.",
    )
    op.create_index(
        "installation_one_row_idx",
        "installation",
        [sa.literal_column("(database_guid IS NULL)")],
        unique=True,
        schema="ctg",
    )
    op.create_table(
        "labor_onset_reason",
        sa.Column("reason", sa.Text(), nullable=False, comment="The name that ctg.labor_onset uses."),
        sa.Column("priority", sa.SmallInteger(), nullable=False, comment="Of the reasons that apply, the lowest wins."),
        sa.Column("description", sa.Text(), nullable=False, comment="How the onset is found."),
        sa.PrimaryKeyConstraint("reason", name=op.f("labor_onset_reason_pkey")),
        schema="ctg",
        comment="The ways in which the onset of labor is determined. One row a reason.",
    )
    op.create_table(
        "origin",
        sa.Column("vault_id", sa.Uuid(as_uuid=False), nullable=False, comment="The random identifier of the vault."),
        sa.Column(
            "clinical_revision",
            sa.Text(),
            nullable=False,
            comment="A digest of the vault's clinical tables, as last loaded.",
        ),
        sa.Column("sequence", sa.Integer(), nullable=False, comment="Rises with each change in the vault."),
        sa.PrimaryKeyConstraint("vault_id", name=op.f("origin_pkey")),
        schema="ctg",
        comment="Internal: the vault that this database's GUIDs come from. At most one row.",
    )
    op.create_table(
        "event_type",
        sa.Column("event_type", sa.Text(), nullable=False, comment="The code that patterns.event uses."),
        sa.Column("measure", sa.Text(), nullable=False, comment="The signal it is found in: FHR or UP."),
        sa.Column("description", sa.Text(), nullable=False, comment="What it is."),
        sa.PrimaryKeyConstraint("event_type", name=op.f("event_type_pkey")),
        schema="patterns",
        comment="The kinds of event. One row a kind.",
    )
    op.create_table(
        "tracing",
        sa.Column("trace_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The tracing's random identifier."),
        sa.Column(
            "infant_guid",
            sa.Uuid(as_uuid=False),
            nullable=True,
            comment="The infant. NULL if the tracing is not linked to a birth, or came without clinical data.",
        ),
        sa.Column(
            "status",
            sa.Text(),
            nullable=False,
            comment="What became of it: matched, duplicate, special, unreadable, empty, invalid_mrn, before_study, after_study, unknown_mrn, pregnancy_not_in_cohort, stillborn, multiples, no_data_in_window.",
        ),
        sa.Column(
            "stage",
            sa.Text(),
            nullable=True,
            comment="The last stage finished: raw, combined, repaired, patterns, features. NULL if no samples are stored.",
        ),
        sa.Column(
            "source_record", sa.Text(), nullable=True, comment="A public record's name. NULL for an identified source."
        ),
        sa.Column(
            "source_format",
            sa.Text(),
            nullable=False,
            comment="The source's format: ge, lake, tall, wfdb, fhrma, plain.",
        ),
        sa.Column(
            "time_reference",
            sa.Text(),
            nullable=True,
            comment="What time 0 is: birth, recording_end, or last_fhr (the end of the last good FHR, in a data lake without births). NULL if the status keeps no samples.",
        ),
        sa.Column(
            "ignored_rows",
            sa.Integer(),
            nullable=True,
            comment="Rows of the source with no sensor plugged in (count). NULL if unread.",
        ),
        sa.Column(
            "failed_stage",
            sa.Text(),
            nullable=True,
            comment="The stage that crashed on this tracing. NULL if none did.",
        ),
        sa.Column(
            "error",
            sa.Text(),
            nullable=True,
            comment="Why the source is unreadable or the stage failed. NULL if all is well.",
        ),
        sa.Column(
            "revision",
            sa.Uuid(as_uuid=False),
            nullable=False,
            comment="Changes whenever the source's samples or their link change.",
        ),
        sa.CheckConstraint(
            "failed_stage in ('raw', 'combined', 'repaired', 'patterns', 'features')",
            name=op.f("tracing_failed_stage_check"),
        ),
        sa.CheckConstraint(
            "source_format in ('ge', 'lake', 'tall', 'wfdb', 'fhrma', 'plain')",
            name=op.f("tracing_source_format_check"),
        ),
        sa.CheckConstraint(
            "stage in ('raw', 'combined', 'repaired', 'patterns', 'features')", name=op.f("tracing_stage_check")
        ),
        sa.CheckConstraint(
            "status in ('matched', 'duplicate', 'special') or (infant_guid is null and stage is null)",
            name=op.f("tracing_unlinked_check"),
        ),
        sa.CheckConstraint(
            "status in ('matched', 'duplicate', 'special', 'unreadable', 'empty', 'invalid_mrn', 'before_study', 'after_study', 'unknown_mrn', 'pregnancy_not_in_cohort', 'stillborn', 'multiples', 'no_data_in_window')",
            name=op.f("tracing_status_check"),
        ),
        sa.CheckConstraint(
            "time_reference in ('birth', 'recording_end', 'last_fhr')", name=op.f("tracing_time_reference_check")
        ),
        sa.ForeignKeyConstraint(
            ["infant_guid"],
            ["early.infant.infant_guid"],
            name=op.f("tracing_infant_guid_fkey"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("trace_guid", name=op.f("tracing_pkey")),
        schema="ctg",
        comment="Every tracing met, whatever became of it. One row for each file, or for each birth in a file.",
    )
    op.create_index(op.f("tracing_infant_guid_idx"), "tracing", ["infant_guid"], unique=False, schema="ctg")
    op.create_index(op.f("tracing_source_record_idx"), "tracing", ["source_record"], unique=False, schema="ctg")
    op.create_table(
        "annotation_review",
        sa.Column("trace_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The tracing."),
        sa.Column("kind", sa.Text(), nullable=False, comment="What was looked for, such as zigzag or contraction."),
        sa.Column(
            "source", sa.Text(), nullable=False, comment="Whose marks these are, as named when they were loaded."
        ),
        sa.Column(
            "state",
            sa.Text(),
            nullable=False,
            comment="complete: what is not in ctg.annotation was judged free of this kind. partial: some of its rows were rejected, so the rest is unknown. outdated: its samples or birth time changed, so its intervals were dropped.",
        ),
        sa.Column(
            "reviewed_from_s",
            sa.Double(),
            nullable=True,
            comment="Where the review began, in seconds from birth (negative before it). NULL if it took in the whole tracing.",
        ),
        sa.CheckConstraint("state in ('complete', 'partial', 'outdated')", name=op.f("annotation_review_state_check")),
        sa.ForeignKeyConstraint(
            ["trace_guid"],
            ["ctg.tracing.trace_guid"],
            name=op.f("annotation_review_trace_guid_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("trace_guid", "kind", "source", name=op.f("annotation_review_pkey")),
        schema="ctg",
        comment="The tracings that were reviewed, with or without a finding. One row for each tracing, kind and source.",
    )
    op.create_table(
        "epoch_features",
        sa.Column("trace_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The tracing."),
        sa.Column(
            "epoch_start_s",
            sa.Integer(),
            autoincrement=False,
            nullable=False,
            comment="Start of the 20-minute epoch, in seconds from birth. The last epoch starts at -1200.",
        ),
        sa.Column(
            "bas_dwell_s",
            sa.Double(),
            nullable=True,
            comment="Time in baseline events, each clipped to the epoch. Never NULL. Unit: s.",
        ),
        sa.Column(
            "acc_dwell_s",
            sa.Double(),
            nullable=True,
            comment="Time in accelerations, each clipped to the epoch. Never NULL. Unit: s.",
        ),
        sa.Column(
            "dec_dwell_s",
            sa.Double(),
            nullable=True,
            comment="Time in decelerations, each clipped to the epoch. Never NULL. Unit: s.",
        ),
        sa.Column(
            "con_dwell_s",
            sa.Double(),
            nullable=True,
            comment="Time in contractions, each clipped to the epoch. NULL if the epoch has no usable UP. Unit: s.",
        ),
        sa.Column(
            "rin_dwell_s",
            sa.Double(),
            nullable=True,
            comment="Time at rest: usable UP outside contractions. NULL if the epoch has no usable UP. Unit: s.",
        ),
        sa.Column(
            "dec_cumulative_dwell_s",
            sa.Double(),
            nullable=True,
            comment="Time in decelerations from the start of monitoring to the start of the epoch. Never NULL. Unit: s.",
        ),
        sa.Column(
            "con_cumulative_dwell_s",
            sa.Double(),
            nullable=True,
            comment="Time in contractions from the start of monitoring to the start of the epoch. NULL if the epoch has no usable UP. Unit: s.",
        ),
        sa.Column(
            "bas_to_acc_count",
            sa.SmallInteger(),
            nullable=True,
            comment="ACC events that start in the epoch directly after an event of type BAS. Never NULL. Unit: count.",
        ),
        sa.Column(
            "bas_to_dec_count",
            sa.SmallInteger(),
            nullable=True,
            comment="DEC events that start in the epoch directly after an event of type BAS. Never NULL. Unit: count.",
        ),
        sa.Column(
            "acc_to_bas_count",
            sa.SmallInteger(),
            nullable=True,
            comment="BAS events that start in the epoch directly after an event of type ACC. Never NULL. Unit: count.",
        ),
        sa.Column(
            "acc_to_dec_count",
            sa.SmallInteger(),
            nullable=True,
            comment="DEC events that start in the epoch directly after an event of type ACC. Never NULL. Unit: count.",
        ),
        sa.Column(
            "dec_to_bas_count",
            sa.SmallInteger(),
            nullable=True,
            comment="BAS events that start in the epoch directly after an event of type DEC. Never NULL. Unit: count.",
        ),
        sa.Column(
            "dec_to_acc_count",
            sa.SmallInteger(),
            nullable=True,
            comment="ACC events that start in the epoch directly after an event of type DEC. Never NULL. Unit: count.",
        ),
        sa.Column(
            "contractions_per_10min",
            sa.Double(),
            nullable=True,
            comment="Contractions that start in the epoch, per 10 minutes. NULL if the epoch has no usable UP. Unit: 1/10 min.",
        ),
        sa.Column(
            "late_decelerations_per_10min",
            sa.Double(),
            nullable=True,
            comment="Late decelerations that start in the epoch, per 10 minutes. NULL if the epoch has no usable UP. Unit: 1/10 min.",
        ),
        sa.Column(
            "variable_decelerations_per_10min",
            sa.Double(),
            nullable=True,
            comment="Variable (abrupt) decelerations that start in the epoch, per 10 minutes. Never NULL. Unit: 1/10 min.",
        ),
        sa.Column(
            "other_decelerations_per_10min",
            sa.Double(),
            nullable=True,
            comment="Decelerations, neither late nor variable, that start in the epoch, per 10 minutes. Never NULL. Unit: 1/10 min.",
        ),
        sa.Column(
            "bas_mean",
            sa.Double(),
            nullable=True,
            comment="Mean of the slow FHR (under 30 mHz) in baseline events. NULL if the epoch has none. Unit: bpm.",
        ),
        sa.Column(
            "bas_lti",
            sa.Double(),
            nullable=True,
            comment="Long-term irregularity of the slow FHR (under 30 mHz) in baseline events. NULL without two adjacent samples. Unit: bpm.",
        ),
        sa.Column(
            "bas_slope",
            sa.Double(),
            nullable=True,
            comment="Regression slope on time of the slow FHR (under 30 mHz) in baseline events. NULL under two samples. Unit: bpm/min.",
        ),
        sa.Column(
            "bas_sd",
            sa.Double(),
            nullable=True,
            comment="Population standard deviation of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples. Unit: bpm.",
        ),
        sa.Column(
            "bas_stv",
            sa.Double(),
            nullable=True,
            comment="Short-term variability (mean absolute change over 2.5 s) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if no run has 11 samples. Unit: bpm.",
        ),
        sa.Column(
            "bas_interval_index",
            sa.Double(),
            nullable=True,
            comment="Short-term variability over standard deviation of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no run has 11 samples. Unit: none.",
        ),
        sa.Column(
            "bas_delta",
            sa.Double(),
            nullable=True,
            comment="Mean range within a minute of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if no minute has 60 samples. Unit: bpm.",
        ),
        sa.Column(
            "bas_prsa_ac",
            sa.Double(),
            nullable=True,
            comment="PRSA acceleration capacity (T = 2.5 s, positive) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no 5 s window rises. Unit: bpm.",
        ),
        sa.Column(
            "bas_prsa_dc",
            sa.Double(),
            nullable=True,
            comment="PRSA deceleration capacity (T = 2.5 s, negative) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no 5 s window falls. Unit: bpm.",
        ),
        sa.Column(
            "bas_prsa_dr",
            sa.Double(),
            nullable=True,
            comment="PRSA deceleration reserve (the sum of the two capacities) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if either capacity is NULL. Unit: bpm.",
        ),
        sa.Column(
            "bas_lf",
            sa.Double(),
            nullable=True,
            comment="Lomb-Scargle power from 0.03 to 0.15 Hz over the variance of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat. Unit: none.",
        ),
        sa.Column(
            "bas_mf",
            sa.Double(),
            nullable=True,
            comment="Lomb-Scargle power from 0.15 to 0.5 Hz over the variance of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat. Unit: none.",
        ),
        sa.Column(
            "bas_hf",
            sa.Double(),
            nullable=True,
            comment="Lomb-Scargle power from 0.5 to 1 Hz over the variance of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat. Unit: none.",
        ),
        sa.Column(
            "bas_lf_ratio",
            sa.Double(),
            nullable=True,
            comment="Power ratio LF / (MF + HF) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if MF and HF are 0. Unit: none.",
        ),
        sa.Column(
            "bas_apen_r01",
            sa.Double(),
            nullable=True,
            comment="Approximate entropy (m = 2, r = 0.1 standard deviations) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.",
        ),
        sa.Column(
            "bas_apen_r02",
            sa.Double(),
            nullable=True,
            comment="Approximate entropy (m = 2, r = 0.2 standard deviations) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.",
        ),
        sa.Column(
            "bas_apen_r03",
            sa.Double(),
            nullable=True,
            comment="Approximate entropy (m = 2, r = 0.3 standard deviations) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.",
        ),
        sa.Column(
            "bas_sampen_r01",
            sa.Double(),
            nullable=True,
            comment="Sample entropy (m = 2, r = 0.1 standard deviations) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.",
        ),
        sa.Column(
            "bas_sampen_r02",
            sa.Double(),
            nullable=True,
            comment="Sample entropy (m = 2, r = 0.2 standard deviations) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.",
        ),
        sa.Column(
            "bas_sampen_r03",
            sa.Double(),
            nullable=True,
            comment="Sample entropy (m = 2, r = 0.3 standard deviations) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.",
        ),
        sa.Column(
            "bas_hurst",
            sa.Double(),
            nullable=True,
            comment="Hurst exponent (rescaled range) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if fewer than three window sizes fit. Unit: none.",
        ),
        sa.Column(
            "bas_lyapunov",
            sa.Double(),
            nullable=True,
            comment="Largest Lyapunov exponent (Rosenstein) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no neighbours stay apart. Unit: 1/s.",
        ),
        sa.Column(
            "bas_correlation_dimension",
            sa.Double(),
            nullable=True,
            comment="Correlation dimension of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if fewer than three radii hold a pair. Unit: none.",
        ),
        sa.Column(
            "acc_mean",
            sa.Double(),
            nullable=True,
            comment="Mean of the slow FHR (under 30 mHz) in accelerations. NULL if the epoch has none. Unit: bpm.",
        ),
        sa.Column(
            "acc_lti",
            sa.Double(),
            nullable=True,
            comment="Long-term irregularity of the slow FHR (under 30 mHz) in accelerations. NULL without two adjacent samples. Unit: bpm.",
        ),
        sa.Column(
            "acc_height",
            sa.Double(),
            nullable=True,
            comment="Greatest distance above the baseline of the slow FHR (under 30 mHz) in accelerations. NULL if the epoch has none. Unit: bpm.",
        ),
        sa.Column(
            "acc_area",
            sa.Double(),
            nullable=True,
            comment="Net area above the baseline of the slow FHR (under 30 mHz) in accelerations. NULL if the epoch has none. Unit: beats.",
        ),
        sa.Column(
            "acc_sd",
            sa.Double(),
            nullable=True,
            comment="Population standard deviation of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples. Unit: bpm.",
        ),
        sa.Column(
            "acc_stv",
            sa.Double(),
            nullable=True,
            comment="Short-term variability (mean absolute change over 2.5 s) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if no run has 11 samples. Unit: bpm.",
        ),
        sa.Column(
            "acc_interval_index",
            sa.Double(),
            nullable=True,
            comment="Short-term variability over standard deviation of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no run has 11 samples. Unit: none.",
        ),
        sa.Column(
            "acc_delta",
            sa.Double(),
            nullable=True,
            comment="Mean range within a minute of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if no minute has 60 samples. Unit: bpm.",
        ),
        sa.Column(
            "acc_prsa_ac",
            sa.Double(),
            nullable=True,
            comment="PRSA acceleration capacity (T = 2.5 s, positive) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no 5 s window rises. Unit: bpm.",
        ),
        sa.Column(
            "acc_prsa_dc",
            sa.Double(),
            nullable=True,
            comment="PRSA deceleration capacity (T = 2.5 s, negative) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no 5 s window falls. Unit: bpm.",
        ),
        sa.Column(
            "acc_prsa_dr",
            sa.Double(),
            nullable=True,
            comment="PRSA deceleration reserve (the sum of the two capacities) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if either capacity is NULL. Unit: bpm.",
        ),
        sa.Column(
            "acc_lf",
            sa.Double(),
            nullable=True,
            comment="Lomb-Scargle power from 0.03 to 0.15 Hz over the variance of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat. Unit: none.",
        ),
        sa.Column(
            "acc_mf",
            sa.Double(),
            nullable=True,
            comment="Lomb-Scargle power from 0.15 to 0.5 Hz over the variance of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat. Unit: none.",
        ),
        sa.Column(
            "acc_hf",
            sa.Double(),
            nullable=True,
            comment="Lomb-Scargle power from 0.5 to 1 Hz over the variance of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat. Unit: none.",
        ),
        sa.Column(
            "acc_lf_ratio",
            sa.Double(),
            nullable=True,
            comment="Power ratio LF / (MF + HF) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if MF and HF are 0. Unit: none.",
        ),
        sa.Column(
            "acc_apen_r01",
            sa.Double(),
            nullable=True,
            comment="Approximate entropy (m = 2, r = 0.1 standard deviations) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.",
        ),
        sa.Column(
            "acc_apen_r02",
            sa.Double(),
            nullable=True,
            comment="Approximate entropy (m = 2, r = 0.2 standard deviations) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.",
        ),
        sa.Column(
            "acc_apen_r03",
            sa.Double(),
            nullable=True,
            comment="Approximate entropy (m = 2, r = 0.3 standard deviations) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.",
        ),
        sa.Column(
            "acc_sampen_r01",
            sa.Double(),
            nullable=True,
            comment="Sample entropy (m = 2, r = 0.1 standard deviations) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.",
        ),
        sa.Column(
            "acc_sampen_r02",
            sa.Double(),
            nullable=True,
            comment="Sample entropy (m = 2, r = 0.2 standard deviations) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.",
        ),
        sa.Column(
            "acc_sampen_r03",
            sa.Double(),
            nullable=True,
            comment="Sample entropy (m = 2, r = 0.3 standard deviations) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.",
        ),
        sa.Column(
            "acc_hurst",
            sa.Double(),
            nullable=True,
            comment="Hurst exponent (rescaled range) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if fewer than three window sizes fit. Unit: none.",
        ),
        sa.Column(
            "acc_lyapunov",
            sa.Double(),
            nullable=True,
            comment="Largest Lyapunov exponent (Rosenstein) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no neighbours stay apart. Unit: 1/s.",
        ),
        sa.Column(
            "acc_correlation_dimension",
            sa.Double(),
            nullable=True,
            comment="Correlation dimension of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if fewer than three radii hold a pair. Unit: none.",
        ),
        sa.Column(
            "dec_mean",
            sa.Double(),
            nullable=True,
            comment="Mean of the slow FHR (under 30 mHz) in decelerations. NULL if the epoch has none. Unit: bpm.",
        ),
        sa.Column(
            "dec_lti",
            sa.Double(),
            nullable=True,
            comment="Long-term irregularity of the slow FHR (under 30 mHz) in decelerations. NULL without two adjacent samples. Unit: bpm.",
        ),
        sa.Column(
            "dec_height",
            sa.Double(),
            nullable=True,
            comment="Greatest distance below the baseline of the slow FHR (under 30 mHz) in decelerations. NULL if the epoch has none. Unit: bpm.",
        ),
        sa.Column(
            "dec_area",
            sa.Double(),
            nullable=True,
            comment="Net area below the baseline of the slow FHR (under 30 mHz) in decelerations. NULL if the epoch has none. Unit: beats.",
        ),
        sa.Column(
            "dec_sd",
            sa.Double(),
            nullable=True,
            comment="Population standard deviation of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples. Unit: bpm.",
        ),
        sa.Column(
            "dec_stv",
            sa.Double(),
            nullable=True,
            comment="Short-term variability (mean absolute change over 2.5 s) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if no run has 11 samples. Unit: bpm.",
        ),
        sa.Column(
            "dec_interval_index",
            sa.Double(),
            nullable=True,
            comment="Short-term variability over standard deviation of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no run has 11 samples. Unit: none.",
        ),
        sa.Column(
            "dec_delta",
            sa.Double(),
            nullable=True,
            comment="Mean range within a minute of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if no minute has 60 samples. Unit: bpm.",
        ),
        sa.Column(
            "dec_prsa_ac",
            sa.Double(),
            nullable=True,
            comment="PRSA acceleration capacity (T = 2.5 s, positive) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no 5 s window rises. Unit: bpm.",
        ),
        sa.Column(
            "dec_prsa_dc",
            sa.Double(),
            nullable=True,
            comment="PRSA deceleration capacity (T = 2.5 s, negative) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no 5 s window falls. Unit: bpm.",
        ),
        sa.Column(
            "dec_prsa_dr",
            sa.Double(),
            nullable=True,
            comment="PRSA deceleration reserve (the sum of the two capacities) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if either capacity is NULL. Unit: bpm.",
        ),
        sa.Column(
            "dec_lf",
            sa.Double(),
            nullable=True,
            comment="Lomb-Scargle power from 0.03 to 0.15 Hz over the variance of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat. Unit: none.",
        ),
        sa.Column(
            "dec_mf",
            sa.Double(),
            nullable=True,
            comment="Lomb-Scargle power from 0.15 to 0.5 Hz over the variance of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat. Unit: none.",
        ),
        sa.Column(
            "dec_hf",
            sa.Double(),
            nullable=True,
            comment="Lomb-Scargle power from 0.5 to 1 Hz over the variance of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat. Unit: none.",
        ),
        sa.Column(
            "dec_lf_ratio",
            sa.Double(),
            nullable=True,
            comment="Power ratio LF / (MF + HF) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if MF and HF are 0. Unit: none.",
        ),
        sa.Column(
            "dec_apen_r01",
            sa.Double(),
            nullable=True,
            comment="Approximate entropy (m = 2, r = 0.1 standard deviations) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.",
        ),
        sa.Column(
            "dec_apen_r02",
            sa.Double(),
            nullable=True,
            comment="Approximate entropy (m = 2, r = 0.2 standard deviations) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.",
        ),
        sa.Column(
            "dec_apen_r03",
            sa.Double(),
            nullable=True,
            comment="Approximate entropy (m = 2, r = 0.3 standard deviations) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.",
        ),
        sa.Column(
            "dec_sampen_r01",
            sa.Double(),
            nullable=True,
            comment="Sample entropy (m = 2, r = 0.1 standard deviations) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.",
        ),
        sa.Column(
            "dec_sampen_r02",
            sa.Double(),
            nullable=True,
            comment="Sample entropy (m = 2, r = 0.2 standard deviations) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.",
        ),
        sa.Column(
            "dec_sampen_r03",
            sa.Double(),
            nullable=True,
            comment="Sample entropy (m = 2, r = 0.3 standard deviations) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.",
        ),
        sa.Column(
            "dec_hurst",
            sa.Double(),
            nullable=True,
            comment="Hurst exponent (rescaled range) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if fewer than three window sizes fit. Unit: none.",
        ),
        sa.Column(
            "dec_lyapunov",
            sa.Double(),
            nullable=True,
            comment="Largest Lyapunov exponent (Rosenstein) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no neighbours stay apart. Unit: 1/s.",
        ),
        sa.Column(
            "dec_correlation_dimension",
            sa.Double(),
            nullable=True,
            comment="Correlation dimension of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if fewer than three radii hold a pair. Unit: none.",
        ),
        sa.Column(
            "usable_share",
            sa.Double(),
            nullable=True,
            comment="Share of the epoch with usable FHR, from 0.8 to 1. Never NULL. Unit: none.",
        ),
        sa.Column(
            "up_usable_share",
            sa.Double(),
            nullable=True,
            comment="Share of the epoch with usable UP, from 0 to 1. Never NULL. Unit: none.",
        ),
        sa.Column(
            "baseline_level_bpm",
            sa.Double(),
            nullable=True,
            comment="Mean of the baseline under the usable FHR. NULL with no baseline. Unit: bpm.",
        ),
        sa.Column(
            "baseline_min_bpm",
            sa.Double(),
            nullable=True,
            comment="Minimum of the baseline under the usable FHR. NULL with no baseline. Unit: bpm.",
        ),
        sa.Column(
            "baseline_max_bpm",
            sa.Double(),
            nullable=True,
            comment="Maximum of the baseline under the usable FHR. NULL with no baseline. Unit: bpm.",
        ),
        sa.Column(
            "fhr_stv_bpm",
            sa.Double(),
            nullable=True,
            comment="Short-term variability (mean absolute change over 2.5 s) of the whole FHR. NULL under 60 samples, or if no run has 11 samples. Unit: bpm.",
        ),
        sa.Column(
            "fhr_delta_bpm",
            sa.Double(),
            nullable=True,
            comment="Mean range within a minute of the whole FHR. NULL under 60 samples, or if no minute has 60 samples. Unit: bpm.",
        ),
        sa.Column(
            "fhr_prsa_ac_bpm",
            sa.Double(),
            nullable=True,
            comment="PRSA acceleration capacity (T = 2.5 s, positive) of the whole FHR. NULL under 60 samples, or if the signal is flat, or if no 5 s window rises. Unit: bpm.",
        ),
        sa.Column(
            "fhr_prsa_dc_bpm",
            sa.Double(),
            nullable=True,
            comment="PRSA deceleration capacity (T = 2.5 s, negative) of the whole FHR. NULL under 60 samples, or if the signal is flat, or if no 5 s window falls. Unit: bpm.",
        ),
        sa.Column(
            "fhr_prsa_dr_bpm",
            sa.Double(),
            nullable=True,
            comment="PRSA deceleration reserve (the sum of the two capacities) of the whole FHR. NULL under 60 samples, or if the signal is flat, or if either capacity is NULL. Unit: bpm.",
        ),
        sa.Column(
            "acceleration_count",
            sa.SmallInteger(),
            nullable=True,
            comment="Number of accelerations that start in the epoch. Never NULL. Unit: count.",
        ),
        sa.Column(
            "acceleration_area_beats",
            sa.Double(),
            nullable=True,
            comment="Summed whole area of the accelerations that start in the epoch. Never NULL. Unit: beats.",
        ),
        sa.Column(
            "deceleration_count",
            sa.SmallInteger(),
            nullable=True,
            comment="Number of decelerations that start in the epoch. Never NULL. Unit: count.",
        ),
        sa.Column(
            "deceleration_area_beats",
            sa.Double(),
            nullable=True,
            comment="Summed whole area of the decelerations that start in the epoch. Never NULL. Unit: beats.",
        ),
        sa.Column(
            "prolonged_deceleration_count",
            sa.SmallInteger(),
            nullable=True,
            comment="Number of prolonged decelerations that start in the epoch. Never NULL. Unit: count.",
        ),
        sa.Column(
            "prolonged_deceleration_area_beats",
            sa.Double(),
            nullable=True,
            comment="Summed whole area of the prolonged decelerations that start in the epoch. Never NULL. Unit: beats.",
        ),
        sa.Column(
            "variable_deceleration_count",
            sa.SmallInteger(),
            nullable=True,
            comment="Number of variable decelerations that start in the epoch. Never NULL. Unit: count.",
        ),
        sa.Column(
            "variable_deceleration_area_beats",
            sa.Double(),
            nullable=True,
            comment="Summed whole area of the variable decelerations that start in the epoch. Never NULL. Unit: beats.",
        ),
        sa.Column(
            "early_deceleration_count",
            sa.SmallInteger(),
            nullable=True,
            comment="Number of early decelerations that start in the epoch. NULL if the epoch has no usable UP. Unit: count.",
        ),
        sa.Column(
            "early_deceleration_area_beats",
            sa.Double(),
            nullable=True,
            comment="Summed whole area of the early decelerations that start in the epoch. NULL if the epoch has no usable UP. Unit: beats.",
        ),
        sa.Column(
            "late_deceleration_count",
            sa.SmallInteger(),
            nullable=True,
            comment="Number of late decelerations that start in the epoch. NULL if the epoch has no usable UP. Unit: count.",
        ),
        sa.Column(
            "late_deceleration_area_beats",
            sa.Double(),
            nullable=True,
            comment="Summed whole area of the late decelerations that start in the epoch. NULL if the epoch has no usable UP. Unit: beats.",
        ),
        sa.Column(
            "other_deceleration_count",
            sa.SmallInteger(),
            nullable=True,
            comment="Number of other decelerations that start in the epoch. Never NULL. Unit: count.",
        ),
        sa.Column(
            "other_deceleration_area_beats",
            sa.Double(),
            nullable=True,
            comment="Summed whole area of the other decelerations that start in the epoch. Never NULL. Unit: beats.",
        ),
        sa.Column(
            "histogram_width_bpm",
            sa.Double(),
            nullable=True,
            comment="Highest minus lowest usable FHR. Never NULL. Unit: bpm.",
        ),
        sa.Column("histogram_min_bpm", sa.Double(), nullable=True, comment="Lowest usable FHR. Never NULL. Unit: bpm."),
        sa.Column(
            "histogram_max_bpm", sa.Double(), nullable=True, comment="Highest usable FHR. Never NULL. Unit: bpm."
        ),
        sa.Column(
            "histogram_peak_count",
            sa.SmallInteger(),
            nullable=True,
            comment="Number of 1 bpm bins of the FHR that are the fullest within 5 bpm and hold at least 5% as much as the mode. Never NULL. Unit: count.",
        ),
        sa.Column(
            "histogram_mode_bpm",
            sa.Double(),
            nullable=True,
            comment="Commonest FHR to the nearest bpm, the lowest on a tie. Never NULL. Unit: bpm.",
        ),
        sa.Column(
            "histogram_mean_bpm", sa.Double(), nullable=True, comment="Mean of the usable FHR. Never NULL. Unit: bpm."
        ),
        sa.Column(
            "histogram_median_bpm",
            sa.Double(),
            nullable=True,
            comment="Median of the usable FHR. Never NULL. Unit: bpm.",
        ),
        sa.Column(
            "histogram_variance_bpm2",
            sa.Double(),
            nullable=True,
            comment="Population variance of the usable FHR. Never NULL. Unit: bpm^2.",
        ),
        sa.Column(
            "zigzag_s",
            sa.Double(),
            nullable=True,
            comment="Time in zigzag episodes, each clipped to the epoch. Never NULL. Unit: s.",
        ),
        sa.Column(
            "nichd_category",
            sa.SmallInteger(),
            nullable=True,
            comment="NICHD 2008 category: 1, 2 or 3. NULL where the signal is too poor to classify. Unit: category.",
        ),
        sa.CheckConstraint(
            "epoch_start_s < 0 and mod(epoch_start_s, 1200) = 0", name=op.f("epoch_features_epoch_start_s_check")
        ),
        sa.ForeignKeyConstraint(
            ["trace_guid"], ["ctg.tracing.trace_guid"], name=op.f("epoch_features_trace_guid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("trace_guid", "epoch_start_s", name=op.f("epoch_features_pkey")),
        schema="ctg",
        comment="Features of FHR and UP. One row for each epoch of a matched tracing with at least 80% usable FHR.",
    )
    op.create_table(
        "public_source",
        sa.Column("trace_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The tracing."),
        sa.Column("location", sa.Text(), nullable=False, comment="A digest of where the file last was."),
        sa.Column("stamp", sa.Text(), nullable=False, comment="A digest of the file's size, age and permissions."),
        sa.Column("content", sa.Text(), nullable=False, comment="A digest of the file's bytes."),
        sa.Column("read_as", sa.Text(), nullable=False, comment="A digest of the settings that it was read with."),
        sa.ForeignKeyConstraint(
            ["trace_guid"], ["ctg.tracing.trace_guid"], name=op.f("public_source_trace_guid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("trace_guid", name=op.f("public_source_pkey")),
        schema="ctg",
        comment="Internal: lets ingest recognise a file. One row for each tracing from a source that needs no vault.",
    )
    op.create_table(
        "segment_stats",
        sa.Column("trace_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The tracing."),
        sa.Column("measure", sa.Text(), nullable=False, comment="The monitor's socket: HR1, HR2, MHR, UP."),
        sa.Column("sensor", sa.Text(), nullable=False, comment="One of external, fecg, toco, iup, ecg, unknown."),
        sa.Column("monitor", sa.Text(), nullable=False, comment="The monitor's model, or unknown."),
        sa.Column(
            "start_s",
            sa.Double(),
            nullable=False,
            comment="The first sample, in seconds from birth (negative before it).",
        ),
        sa.Column(
            "end_s",
            sa.Double(),
            nullable=False,
            comment="The end of the last sample, in seconds from birth (negative before it).",
        ),
        sa.Column(
            "valid_samples", sa.Integer(), nullable=False, comment="Samples that are not dropouts (count, 4 a second)."
        ),
        sa.CheckConstraint("measure in ('HR1', 'HR2', 'MHR', 'UP')", name=op.f("segment_stats_measure_check")),
        sa.CheckConstraint(
            "sensor in ('external', 'fecg', 'toco', 'iup', 'ecg', 'unknown')", name=op.f("segment_stats_sensor_check")
        ),
        sa.CheckConstraint("start_s < end_s and end_s <= 0", name=op.f("segment_stats_span_check")),
        sa.ForeignKeyConstraint(
            ["trace_guid"], ["ctg.tracing.trace_guid"], name=op.f("segment_stats_trace_guid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint(
            "trace_guid", "measure", "sensor", "monitor", "start_s", name=op.f("segment_stats_pkey")
        ),
        schema="ctg",
        comment="The raw signals' stretches without a gap. One row a segment.",
    )
    op.create_table(
        "signal_coverage",
        sa.Column("trace_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The tracing."),
        sa.Column(
            "epoch_start_s",
            sa.Integer(),
            autoincrement=False,
            nullable=False,
            comment="Start of the 20-minute epoch, in seconds from birth. The last epoch starts at -1200.",
        ),
        sa.Column(
            "fhr_share", sa.Double(), nullable=False, comment="Share of the epoch, 0 to 1, with a valid combined FHR."
        ),
        sa.Column(
            "up_share", sa.Double(), nullable=False, comment="Share of the epoch, 0 to 1, with a valid combined UP."
        ),
        sa.Column(
            "mhr_share", sa.Double(), nullable=False, comment="Share of the epoch, 0 to 1, with a valid combined MHR."
        ),
        sa.Column(
            "fhr_usable_share",
            sa.Double(),
            nullable=True,
            comment="Share of the epoch, 0 to 1, with a measured or interpolated FHR. NULL before the repaired stage.",
        ),
        sa.Column(
            "fhr_interpolated_share",
            sa.Double(),
            nullable=True,
            comment="Share of the epoch, 0 to 1, with an interpolated FHR. NULL before the repaired stage.",
        ),
        sa.Column(
            "fhr_noise_share",
            sa.Double(),
            nullable=True,
            comment="Share of the epoch, 0 to 1, whose FHR was removed as noise. NULL before the repaired stage.",
        ),
        sa.Column(
            "fhr_maternal_share",
            sa.Double(),
            nullable=True,
            comment="Share of the epoch, 0 to 1, whose FHR was removed as the mother's pulse. NULL before the repaired stage.",
        ),
        sa.Column(
            "up_usable_share",
            sa.Double(),
            nullable=True,
            comment="Share of the epoch, 0 to 1, with a usable UP. NULL before the repaired stage.",
        ),
        sa.CheckConstraint(
            "epoch_start_s < 0 and mod(epoch_start_s, 1200) = 0", name=op.f("signal_coverage_epoch_start_s_check")
        ),
        sa.CheckConstraint(
            "fhr_interpolated_share between 0 and 1", name=op.f("signal_coverage_fhr_interpolated_share_check")
        ),
        sa.CheckConstraint("fhr_maternal_share between 0 and 1", name=op.f("signal_coverage_fhr_maternal_share_check")),
        sa.CheckConstraint("fhr_noise_share between 0 and 1", name=op.f("signal_coverage_fhr_noise_share_check")),
        sa.CheckConstraint("fhr_share between 0 and 1", name=op.f("signal_coverage_fhr_share_check")),
        sa.CheckConstraint("fhr_usable_share between 0 and 1", name=op.f("signal_coverage_fhr_usable_share_check")),
        sa.CheckConstraint("mhr_share between 0 and 1", name=op.f("signal_coverage_mhr_share_check")),
        sa.CheckConstraint("up_share between 0 and 1", name=op.f("signal_coverage_up_share_check")),
        sa.CheckConstraint("up_usable_share between 0 and 1", name=op.f("signal_coverage_up_usable_share_check")),
        sa.ForeignKeyConstraint(
            ["trace_guid"], ["ctg.tracing.trace_guid"], name=op.f("signal_coverage_trace_guid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("trace_guid", "epoch_start_s", name=op.f("signal_coverage_pkey")),
        schema="ctg",
        comment="How much signal there is. One row for each epoch from a tracing's first sample to birth, usable or not.",
    )
    op.create_table(
        "signal_file",
        sa.Column("trace_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The tracing."),
        sa.Column("stage", sa.Text(), nullable=False, comment="One of raw, combined, repaired."),
        sa.Column("path", sa.Text(), nullable=False, comment="The Parquet file, relative to the home."),
        sa.Column("sha256", sa.Text(), nullable=False, comment="The file's SHA-256, in hexadecimal."),
        sa.Column("size_bytes", sa.BigInteger(), nullable=False, comment="The file's size, in bytes."),
        sa.Column(
            "samples",
            sa.Integer(),
            nullable=False,
            comment="Samples of all signals in the file, usable or not (count, 4 a second).",
        ),
        sa.CheckConstraint("stage in ('raw', 'combined', 'repaired')", name=op.f("signal_file_stage_check")),
        sa.ForeignKeyConstraint(
            ["trace_guid"], ["ctg.tracing.trace_guid"], name=op.f("signal_file_trace_guid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("trace_guid", "stage", name=op.f("signal_file_pkey")),
        schema="ctg",
        comment="Where the signals are. One row for each tracing and stored stage.",
    )
    op.create_table(
        "signal_stats",
        sa.Column("trace_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The tracing."),
        sa.Column("measure", sa.Text(), nullable=False, comment="The monitor's socket: HR1, HR2, MHR, UP."),
        sa.Column("sensor", sa.Text(), nullable=False, comment="One of external, fecg, toco, iup, ecg, unknown."),
        sa.Column("monitor", sa.Text(), nullable=False, comment="The monitor's model, or unknown."),
        sa.Column(
            "start_s",
            sa.Double(),
            nullable=True,
            comment="The first sample, in seconds from birth (negative before it). NULL if no sample was kept.",
        ),
        sa.Column(
            "end_s",
            sa.Double(),
            nullable=True,
            comment="The end of the last sample, in seconds from birth (negative before it). NULL if no sample was kept.",
        ),
        sa.Column("segments", sa.Integer(), nullable=False, comment="Stretches without a gap (count)."),
        sa.Column(
            "received_samples",
            sa.Integer(),
            nullable=False,
            comment="Samples in the window as received, repeats included (count, 4 a second).",
        ),
        sa.Column(
            "samples", sa.Integer(), nullable=False, comment="Samples kept, dropouts included (count, 4 a second)."
        ),
        sa.Column(
            "valid_samples",
            sa.Integer(),
            nullable=False,
            comment="Samples kept that are not dropouts (count, 4 a second).",
        ),
        sa.Column(
            "repeats_none_valid",
            sa.Integer(),
            nullable=False,
            comment="Times received more than once and never valid, and so dropped (count, 4 a second).",
        ),
        sa.Column(
            "repeats_one_valid",
            sa.Integer(),
            nullable=False,
            comment="Times received more than once and valid once (count, 4 a second).",
        ),
        sa.Column(
            "repeats_several_valid",
            sa.Integer(),
            nullable=False,
            comment="Times received more than once and valid more than once: the latest row won (count, 4 a second).",
        ),
        sa.CheckConstraint("measure in ('HR1', 'HR2', 'MHR', 'UP')", name=op.f("signal_stats_measure_check")),
        sa.CheckConstraint(
            "sensor in ('external', 'fecg', 'toco', 'iup', 'ecg', 'unknown')", name=op.f("signal_stats_sensor_check")
        ),
        sa.CheckConstraint(
            "valid_samples <= samples and samples <= received_samples", name=op.f("signal_stats_samples_check")
        ),
        sa.ForeignKeyConstraint(
            ["trace_guid"], ["ctg.tracing.trace_guid"], name=op.f("signal_stats_trace_guid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("trace_guid", "measure", "sensor", "monitor", name=op.f("signal_stats_pkey")),
        schema="ctg",
        comment="The raw signals. One row for each tracing, measure, sensor and monitor.",
    )
    op.create_table(
        "contraction_onset",
        sa.Column("trace_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The tracing."),
        sa.Column(
            "onset_s",
            sa.Double(),
            nullable=False,
            comment="The first sustained three contractions in ten minutes, in seconds from birth (negative before it).",
        ),
        sa.ForeignKeyConstraint(
            ["trace_guid"],
            ["ctg.tracing.trace_guid"],
            name=op.f("contraction_onset_trace_guid_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("trace_guid", name=op.f("contraction_onset_pkey")),
        schema="patterns",
        comment="The onset of labor as the UP shows it. One row for each tracing that has one; see ctg.labor_onset.",
    )
    op.create_table(
        "episode",
        sa.Column("trace_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The tracing."),
        sa.Column(
            "episode_type",
            sa.Text(),
            nullable=False,
            comment="One of zigzag, saltatory, tachysystole, bradycardia, tachycardia, sinusoidal.",
        ),
        sa.Column(
            "start_s",
            sa.Double(),
            nullable=False,
            comment="The first sample, in seconds from birth (negative before it).",
        ),
        sa.Column(
            "end_s",
            sa.Double(),
            nullable=False,
            comment="The end of the last sample, in seconds from birth (negative before it).",
        ),
        sa.CheckConstraint(
            "episode_type in ('zigzag', 'saltatory', 'tachysystole', 'bradycardia', 'tachycardia', 'sinusoidal')",
            name=op.f("episode_episode_type_check"),
        ),
        sa.CheckConstraint("start_s < end_s and end_s <= 0", name=op.f("episode_span_check")),
        sa.ForeignKeyConstraint(
            ["trace_guid"], ["ctg.tracing.trace_guid"], name=op.f("episode_trace_guid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("trace_guid", "episode_type", "start_s", name=op.f("episode_pkey")),
        schema="patterns",
        comment="Long patterns, which may overlap events and each other. One row an episode.",
    )
    op.create_table(
        "epoch_class",
        sa.Column("trace_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The tracing."),
        sa.Column(
            "epoch_start_s",
            sa.Integer(),
            autoincrement=False,
            nullable=False,
            comment="Start of the 20-minute epoch, in seconds from birth. The last epoch starts at -1200.",
        ),
        sa.Column(
            "nichd_category",
            sa.SmallInteger(),
            nullable=True,
            comment="NICHD 2008 category, 1 to 3. NULL if the signal is too poor.",
        ),
        sa.Column(
            "nichd_reasons",
            postgresql.ARRAY(sa.Text()),
            nullable=False,
            comment="The findings behind the category, or its lack.",
        ),
        sa.Column(
            "figo_class",
            sa.Text(),
            nullable=True,
            comment="FIGO 2015: normal, suspicious, pathological. NULL if the signal is too poor.",
        ),
        sa.Column(
            "figo_reasons",
            postgresql.ARRAY(sa.Text()),
            nullable=False,
            comment="The findings behind the class, or its lack.",
        ),
        sa.CheckConstraint(
            "figo_class in ('normal', 'suspicious', 'pathological')", name=op.f("epoch_class_figo_class_check")
        ),
        sa.CheckConstraint(
            "epoch_start_s < 0 and mod(epoch_start_s, 1200) = 0", name=op.f("epoch_class_epoch_start_s_check")
        ),
        sa.CheckConstraint("nichd_category between 1 and 3", name=op.f("epoch_class_nichd_category_check")),
        sa.ForeignKeyConstraint(
            ["trace_guid"], ["ctg.tracing.trace_guid"], name=op.f("epoch_class_trace_guid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("trace_guid", "epoch_start_s", name=op.f("epoch_class_pkey")),
        schema="patterns",
        comment="The guidelines' classes. One row for each epoch of a matched tracing with any FHR.",
    )
    op.create_table(
        "event",
        sa.Column("trace_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The tracing."),
        sa.Column(
            "event_type", sa.Text(), nullable=False, comment="One of BAS, ACC, DEC, NOI, CON: see patterns.event_type."
        ),
        sa.Column(
            "start_s",
            sa.Double(),
            nullable=False,
            comment="The first sample, in seconds from birth (negative before it).",
        ),
        sa.Column(
            "end_s",
            sa.Double(),
            nullable=False,
            comment="The end of the last sample, in seconds from birth (negative before it).",
        ),
        sa.Column(
            "peak_s",
            sa.Double(),
            nullable=True,
            comment="The highest point of an ACC or CON, or the nadir of a DEC, in seconds from birth (negative before it). NULL for BAS and NOI.",
        ),
        sa.Column(
            "height",
            sa.Double(),
            nullable=True,
            comment="Positive. ACC, DEC: bpm from the baseline. CON: UP units over the resting tone. Else NULL.",
        ),
        sa.Column(
            "area",
            sa.Double(),
            nullable=True,
            comment="Positive. ACC, DEC: beats. CON: UP units times minutes. Else NULL.",
        ),
        sa.Column(
            "level_bpm",
            sa.Double(),
            nullable=True,
            comment="BAS: the regression line at its middle, in bpm. Else NULL.",
        ),
        sa.Column(
            "slope_bpm_per_min",
            sa.Double(),
            nullable=True,
            comment="BAS: that line's slope, in bpm a minute. Else NULL.",
        ),
        sa.Column(
            "variability_bpm",
            sa.Double(),
            nullable=True,
            comment="BAS: peak to trough around that line, in bpm. Else NULL.",
        ),
        sa.Column(
            "subtype", sa.Text(), nullable=True, comment="DEC: prolonged, variable, early, late, other. Else NULL."
        ),
        sa.Column(
            "contraction_start_s",
            sa.Double(),
            nullable=True,
            comment="DEC: the start of its contraction, in seconds from birth (negative before it). NULL if it has none.",
        ),
        sa.Column(
            "lag_s",
            sa.Double(),
            nullable=True,
            comment="DEC: seconds from its contraction's peak to its nadir. NULL if it has none.",
        ),
        sa.CheckConstraint("(event_type = 'DEC') = (subtype is not null)", name=op.f("event_only_decelerations_check")),
        sa.CheckConstraint("event_type in ('BAS', 'ACC', 'DEC', 'NOI', 'CON')", name=op.f("event_event_type_check")),
        sa.CheckConstraint(
            "subtype in ('prolonged', 'variable', 'early', 'late', 'other')", name=op.f("event_subtype_check")
        ),
        sa.CheckConstraint("start_s < end_s and end_s <= 0", name=op.f("event_span_check")),
        sa.ForeignKeyConstraint(
            ["trace_guid"], ["ctg.tracing.trace_guid"], name=op.f("event_trace_guid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("trace_guid", "event_type", "start_s", name=op.f("event_pkey")),
        schema="patterns",
        comment="Events of matched tracings, one a row. BAS, ACC, DEC and NOI tile the FHR from start to end.",
    )
    op.create_table(
        "processing",
        sa.Column("trace_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The tracing."),
        sa.Column("stage", sa.Text(), nullable=False, comment="One of raw, combined, repaired, patterns, features."),
        sa.Column(
            "version", sa.Integer(), nullable=False, comment="The stage's version, which rises when its results change."
        ),
        sa.Column(
            "settings",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=False,
            comment="The stage's settings, and digests of its fitted parameters.",
        ),
        sa.Column("ctgdb_version", sa.Text(), nullable=False, comment="The version of ctgdb that ran it."),
        sa.CheckConstraint(
            "stage in ('raw', 'combined', 'repaired', 'patterns', 'features')", name=op.f("processing_stage_check")
        ),
        sa.ForeignKeyConstraint(
            ["trace_guid"], ["ctg.tracing.trace_guid"], name=op.f("processing_trace_guid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("trace_guid", "stage", name=op.f("processing_pkey")),
        schema="patterns",
        comment="What produced each result. One row for each tracing and finished stage.",
    )
    op.create_table(
        "annotation",
        sa.Column("trace_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The tracing."),
        sa.Column("kind", sa.Text(), nullable=False, comment="What was looked for, such as zigzag or contraction."),
        sa.Column(
            "source", sa.Text(), nullable=False, comment="Whose marks these are, as named when they were loaded."
        ),
        sa.Column(
            "start_s",
            sa.Double(),
            nullable=False,
            comment="The interval's start, in seconds from birth (negative before it).",
        ),
        sa.Column(
            "end_s",
            sa.Double(),
            nullable=False,
            comment="The interval's end, in seconds from birth (negative before it).",
        ),
        sa.CheckConstraint("start_s < end_s and end_s <= 0", name=op.f("annotation_span_check")),
        sa.ForeignKeyConstraint(
            ["trace_guid", "kind", "source"],
            ["ctg.annotation_review.trace_guid", "ctg.annotation_review.kind", "ctg.annotation_review.source"],
            name=op.f("annotation_trace_guid_kind_source_fkey"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["trace_guid"], ["ctg.tracing.trace_guid"], name=op.f("annotation_trace_guid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("trace_guid", "kind", "source", "start_s", "end_s", name=op.f("annotation_pkey")),
        schema="ctg",
        comment="Intervals marked by a reviewer and loaded by ctgdb annotate. One row an interval.",
    )
    op.bulk_insert(
        sa.table(
            "labor_onset_reason", sa.column("reason"), sa.column("priority"), sa.column("description"), schema="ctg"
        ),
        [
            {"reason": "recorded", "priority": 1, "description": "The onset in the birth register"},
            {
                "reason": "cervical_exam",
                "priority": 2,
                "description": "The first exam in the three days before birth at 4 cm or more",
            },
            {
                "reason": "contractions",
                "priority": 3,
                "description": "The first sustained three contractions in ten minutes",
            },
        ],
    )
    op.bulk_insert(
        sa.table(
            "event_type", sa.column("event_type"), sa.column("measure"), sa.column("description"), schema="patterns"
        ),
        [
            {
                "event_type": "BAS",
                "measure": "FHR",
                "description": "Baseline: the FHR between accelerations and decelerations",
            },
            {"event_type": "ACC", "measure": "FHR", "description": "Acceleration"},
            {"event_type": "DEC", "measure": "FHR", "description": "Deceleration"},
            {
                "event_type": "NOI",
                "measure": "FHR",
                "description": "Uninterpretable: a long dropout or gap, noise, or the mother's pulse",
            },
            {"event_type": "CON", "measure": "UP", "description": "Contraction"},
        ],
    )


def downgrade() -> None:
    op.drop_table("annotation", schema="ctg")
    op.drop_table("processing", schema="patterns")
    op.drop_table("event", schema="patterns")
    op.drop_table("epoch_class", schema="patterns")
    op.drop_table("episode", schema="patterns")
    op.drop_table("contraction_onset", schema="patterns")
    op.drop_table("signal_stats", schema="ctg")
    op.drop_table("signal_file", schema="ctg")
    op.drop_table("signal_coverage", schema="ctg")
    op.drop_table("segment_stats", schema="ctg")
    op.drop_table("public_source", schema="ctg")
    op.drop_table("epoch_features", schema="ctg")
    op.drop_table("annotation_review", schema="ctg")
    op.drop_table("tracing", schema="ctg")
    op.drop_table("event_type", schema="patterns")
    op.drop_table("origin", schema="ctg")
    op.drop_table("labor_onset_reason", schema="ctg")
    op.drop_table("installation", schema="ctg")
