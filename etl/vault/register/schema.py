"""The register's tables in the vault."""

FAULTY = "coalesce({0}own_faults, {0}link_faults, {0}bad_cells) is not null"  # takes the prefix of a row

# `set_aside_row` holds the rows that a table's latest version deleted, so that absent_rows = "keep" can undo it.
# `replaced_row` remembers that a file listed a row which another folder's file has since replaced.
# `extra` has each folder's declarations of the site's own columns.
SINCE_FORMAT_2 = f"""
create index register_row_faulty on register_row (file_id) where {FAULTY.format("")};
create index register_row_link on register_row (mrn) where kind = 'crosswalk';
create index mother_changed on mother (changed);
create index infant_mother on infant (mrn);
create table extra (export text not null, name text not null, declaration text not null, primary key (export, name));
create index register_row_absent on register_row (absent_from) where absent_from is not null;
create table set_aside_row as select * from register_row where 0;
create index set_aside_row_file on set_aside_row (absent_from);
create index set_aside_row_key on set_aside_row (key);
create index set_aside_row_mother on set_aside_row (mrn);
create table replaced_row (file_id integer not null, key text not null, identity text not null, line integer);
create index replaced_row_file on replaced_row (file_id);
create index replaced_row_key on replaced_row (key)
"""
SCHEMA = f"""
create table if not exists register_file (  -- each version of each table that was read
    id integer primary key autoincrement,
    export text not null,      -- the folder, qualified by its site like every MRN and key
    kind text not null,        -- births, crosswalk or an EARLY table
    path text not null,        -- of its first file
    digest text not null,      -- of the bytes and the settings
    failure text,              -- why the whole file could not be read
    rows_read integer not null,
    unknown_columns text not null,
    date_order text,
    mrn_rule text,
    timezone text,
    content text,              -- a digest of the bytes alone
    fields text,               -- JSON: the fields that it has a column for
    paths text,                -- JSON: of all its files
    first_id integer           -- if only the settings are new, the version in which its bytes first came
);
create table if not exists register_row (
    file_id integer not null,
    line integer not null,
    kind text not null,
    key text not null,         -- the infant id or trace identifier; '' if there is none
    identity text not null,    -- with the key, what makes it the same row in another file
    state text not null,       -- loaded, rejected, excluded or withdrawn
    own_faults text,           -- JSON: what is wrong with the row itself
    link_faults text,          -- JSON: what other rows show to be wrong with it or a cell, and may yet come right
    mrn text,
    birth_ms integer,
    gestation_weeks real,
    plurality integer,
    own_exclusion text,        -- by the birth's own row
    exclusion text,            -- by the mother's other births too
    cells text,                -- JSON: the de-identified values
    times text,                -- JSON: the absolute times, kept for when the birth time is corrected
    shifted text,              -- JSON: a clinical row's times from birth, and the marks that linking adds
    stillborn integer,
    absent_from integer,       -- the later file that no longer lists this row
    bad_cells text             -- JSON: the line, column and cause of each cell that could not be stored
);
create index if not exists register_row_key on register_row (key, kind);
create index if not exists register_row_file on register_row (file_id, state);
create index if not exists register_row_mother on register_row (mrn) where kind = 'births';
create table if not exists mother (
    mrn text primary key,
    guid text not null unique,
    withdrawn integer not null default 0,
    changed integer            -- the vault's sequence when her rows last changed; null until that is counted
) without rowid;
create table if not exists infant (  -- everyone who has ever been in the cohort
    infant_id text primary key,
    guid text not null unique,
    mrn text not null,
    withdrawn integer not null default 0
) without rowid;
create table if not exists released_mother (mrn text primary key) without rowid;  -- has had an infant in the cohort
{SINCE_FORMAT_2}
"""

# An infant has at most one sound births row, which this order puts before its rejected or withdrawn ones.
IN_FORCE_FIRST = "state = 'rejected', state = 'withdrawn'"
