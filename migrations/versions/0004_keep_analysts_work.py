"""Keep analysts' cohorts and features, and let each change only their own."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

from ctgdb.storage.connection import driver
from ctgdb.storage.rights import let_analysts_write

revision = "0004"
down_revision = "0003"

# The trigger's arguments, if any, are the parent table that has the owner, and the key columns.
# A cascade, as from a withdrawal, runs as the table's owner and so passes.
KEEP_TO_OWN_ROWS = """
create function ctg.keep_to_own_rows() returns trigger language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
    holder text;
    same_key text;
begin
    if not pg_has_role((select relowner from pg_class where oid = tg_relid), 'usage') then
        select string_agg(format('%1$I = ($1).%1$I', name), ' and ') into same_key from unnest(tg_argv[1:]) as name;
        for side in (tg_op = 'INSERT')::integer .. (tg_op <> 'DELETE')::integer loop
            execute case when tg_nargs = 0 then 'select ($1).owner'
                         else format('select owner from %s where %s', tg_argv[0]::regclass, same_key) end
                into holder using case side when 0 then old else new end;
            if holder is distinct from current_user::text then
                raise insufficient_privilege using message = format(
                    'that belongs to %s, and an analyst may change only their own rows of %s',
                    coalesce(holder, 'no one'), tg_relid::regclass);
            end if;
        end loop;
    end if;
    return case tg_op when 'DELETE' then old else new end;
end $$;
comment on function ctg.keep_to_own_rows is 'Refuses an analyst''s change to a row that is not their own.'
"""
# It runs as the database's owner, as analysts may create nothing in the schema. Every name is quoted.
SHOW_FEATURE_SET = """
create function ctg.show_feature_set() returns trigger language plpgsql security definer
set search_path = pg_catalog, pg_temp as $$
declare
    shown text := format('ctg.%I', 'features_' || coalesce(new.feature_set, old.feature_set));
    described record;
begin
    if tg_op = 'DELETE' or tg_op = 'UPDATE'
        and (old.feature_set, old.features) is distinct from (new.feature_set, new.features[:cardinality(old.features)])
    then
        execute format('drop view if exists ctg.%I', 'features_' || old.feature_set);
    end if;
    if tg_op = 'DELETE' then
        return null;
    end if;
    execute format(
        'create or replace view %s as
         select v.trace_guid, v.epoch_start_s, v.error as %I, f.sha256 is distinct from t.signals_sha256 as %I %s
         from ctg.feature_value as v join ctg.feature_tracing as t using (trace_guid, feature_set)
         left join ctg.signal_file as f on f.trace_guid = v.trace_guid and f.stage = %L where v.feature_set = %L',
        shown, new.feature_set || '_error', new.feature_set || '_outdated',
        (select string_agg(format(', v.numbers[%s] as %I', place, name), '' order by place)
         from unnest(new.features) with ordinality as listed (name, place)),
        new.stage, new.feature_set);
    execute format('comment on view %s is %L', shown,
        'An analyst''s own features: see ctg.feature_set. One row for each epoch that the function was run on.');
    for described in
        select * from (values
            ('trace_guid', 'The tracing.'),
            ('epoch_start_s', 'Start of the 20-minute epoch, in seconds from birth.'),
            (new.feature_set || '_error', 'What the function raised. NULL if all is well.'),
            (new.feature_set || '_outdated', 'Whether the signals have changed since the function was run.')
        ) as fixed (name, meaning)
        union all select unnest(new.features), format('Returned by %s. NULL if it gave none.', new.function_name)
    loop
        execute format('comment on column %s.%I is %L', shown, described.name, described.meaning);
    end loop;
    return null;
end $$;
comment on function ctg.show_feature_set is 'Keeps a view ctg.features_NAME for each row of ctg.feature_set.';
revoke execute on function ctg.show_feature_set from public;
create trigger show after insert or update or delete on ctg.feature_set
    for each row execute function ctg.show_feature_set();
alter table ctg.feature_set enable always trigger show  -- so that a restore's rows bring back their views
"""


def upgrade() -> None:
    op.create_table(
        "cohort",
        sa.Column("cohort", sa.Text(), nullable=False, comment="The cohort's name."),
        sa.Column(
            "owner",
            sa.Text(),
            server_default=sa.text("CURRENT_USER"),
            nullable=False,
            comment="The database role that saved it. Only that role and the database's owner may change it.",
        ),
        sa.Column(
            "saved_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
            comment="When it was saved.",
        ),
        sa.Column(
            "definition", sa.Text(), nullable=False, comment="How its members were chosen. Any GUID in it is masked."
        ),
        sa.Column("saved_members", sa.Integer(), nullable=False, comment="Members when it was saved (count)."),
        sa.PrimaryKeyConstraint("cohort", name=op.f("cohort_pkey")),
        schema="ctg",
        comment="Named sets of tracings, which later batches do not change. One row a cohort.",
    )
    op.create_table(
        "feature_set",
        sa.Column(
            "feature_set", sa.Text(), nullable=False, comment="The set's name. Its values are in ctg.features_NAME."
        ),
        sa.Column(
            "owner",
            sa.Text(),
            server_default=sa.text("CURRENT_USER"),
            nullable=False,
            comment="The database role that saved it. Only that role and the database's owner may change it.",
        ),
        sa.Column(
            "saved_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
            comment="When it was saved.",
        ),
        sa.Column("stage", sa.Text(), nullable=False, comment="The stage of the signals that the function was given."),
        sa.Column("function_name", sa.Text(), nullable=False, comment="The function's module and name."),
        sa.Column(
            "function_digest", sa.Text(), nullable=False, comment="A digest of its code and of the values that it uses."
        ),
        sa.Column(
            "features",
            postgresql.ARRAY(sa.Text()),
            nullable=False,
            comment="The names of the numbers that it has returned.",
        ),
        sa.CheckConstraint("feature_set ~ '^[a-z0-9_-]{1,50}$'", name=op.f("feature_set_name_check")),
        sa.CheckConstraint("stage in ('raw', 'combined', 'repaired')", name=op.f("feature_set_stage_check")),
        sa.PrimaryKeyConstraint("feature_set", name=op.f("feature_set_pkey")),
        schema="ctg",
        comment="Analysts' own functions of an epoch. One row a function.",
    )
    op.create_table(
        "cohort_member",
        sa.Column("trace_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The tracing."),
        sa.Column("cohort", sa.Text(), nullable=False, comment="Its name."),
        sa.Column("place", sa.Integer(), nullable=False, comment="The member's place in the order saved, from 1."),
        sa.Column(
            "results_digest", sa.Text(), nullable=False, comment="That of ctg.tracing_digest when the cohort was saved."
        ),
        sa.ForeignKeyConstraint(
            ["cohort"], ["ctg.cohort.cohort"], name=op.f("cohort_member_cohort_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["trace_guid"], ["ctg.tracing.trace_guid"], name=op.f("cohort_member_trace_guid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("trace_guid", "cohort", name=op.f("cohort_member_pkey")),
        sa.UniqueConstraint("cohort", "place", name=op.f("cohort_member_cohort_place_key")),
        schema="ctg",
        comment="The tracings of saved cohorts. One row for each cohort and member that has not been withdrawn.",
    )
    op.create_table(
        "feature_tracing",
        sa.Column("trace_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The tracing."),
        sa.Column("feature_set", sa.Text(), nullable=False, comment="The set's name."),
        sa.Column(
            "signals_sha256", sa.Text(), nullable=False, comment="That of the signal file which the function was given."
        ),
        sa.ForeignKeyConstraint(
            ["feature_set"],
            ["ctg.feature_set.feature_set"],
            name=op.f("feature_tracing_feature_set_fkey"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["trace_guid"], ["ctg.tracing.trace_guid"], name=op.f("feature_tracing_trace_guid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("trace_guid", "feature_set", name=op.f("feature_tracing_pkey")),
        schema="ctg",
        comment="The tracings that an analyst's function has been run on. One row for each tracing and feature set.",
    )
    op.create_index(
        op.f("feature_tracing_feature_set_idx"), "feature_tracing", ["feature_set"], unique=False, schema="ctg"
    )
    op.create_table(
        "feature_value",
        sa.Column("trace_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The tracing."),
        sa.Column("feature_set", sa.Text(), nullable=False, comment="The set's name."),
        sa.Column("epoch_start_s", sa.Integer(), nullable=False, comment="Start of the epoch, in seconds from birth."),
        sa.Column(
            "numbers",
            postgresql.ARRAY(sa.Double()),
            nullable=True,
            comment="In the order of ctg.feature_set.features. NULL if the function failed.",
        ),
        sa.Column("error", sa.Text(), nullable=True, comment="What the function raised. NULL if all is well."),
        sa.ForeignKeyConstraint(
            ["trace_guid", "feature_set"],
            ["ctg.feature_tracing.trace_guid", "ctg.feature_tracing.feature_set"],
            name=op.f("feature_value_trace_guid_feature_set_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("trace_guid", "feature_set", "epoch_start_s", name=op.f("feature_value_pkey")),
        schema="ctg",
        comment="Internal: what the views ctg.features_NAME show as columns. One row for each feature set and epoch.",
    )
    connection = driver(op.get_bind())
    connection.execute(KEEP_TO_OWN_ROWS)
    connection.execute(SHOW_FEATURE_SET)
    let_analysts_write(connection, "ctg.cohort")
    let_analysts_write(connection, "ctg.cohort_member", parent="ctg.cohort", key=["cohort"])
    let_analysts_write(connection, "ctg.feature_set")
    for table in ("ctg.feature_tracing", "ctg.feature_value"):
        let_analysts_write(connection, table, parent="ctg.feature_set", key=["feature_set"])


def downgrade() -> None:
    op.execute("delete from ctg.feature_set")  # which drops their views
    op.drop_table("feature_value", schema="ctg")
    op.drop_index(op.f("feature_tracing_feature_set_idx"), table_name="feature_tracing", schema="ctg")
    op.drop_table("feature_tracing", schema="ctg")
    op.drop_table("cohort_member", schema="ctg")
    op.drop_table("feature_set", schema="ctg")
    op.drop_table("cohort", schema="ctg")
    op.execute("drop function ctg.show_feature_set, ctg.keep_to_own_rows")
