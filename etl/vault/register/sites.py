"""Sites. Every MRN, infant id, trace identifier and export folder in the register is qualified by its site's name."""

import sqlite3
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ctgdb.errors import CtgdbError

from ...settings import name_key
from ..connection import Vault
from ..mrn import qualify, unqualify
from .rows import Row
from .settle import settle
from .store import Touched

NAME_IT = "`ctgdb vault site NAME` gives the rows without a site one"


@dataclass(frozen=True)
class SiteMove:
    """Some batches now belong to another site."""

    old: str | None
    new: str
    folders: frozenset[Path] | None = None  # None for all that the old site has

    def key(self, key: str) -> str:
        """One of the vault's keys, as it is in the new site."""
        site, own = unqualify(key)
        return qualify(self.new, own) if site == self.old else key

    def define_in(self, db: sqlite3.Connection) -> None:
        """Make `key` the SQL function `moved`."""
        db.create_function("moved", 1, lambda key: key and self.key(key), deterministic=True)


def exports(db: sqlite3.Connection) -> list[tuple[str | None, str]]:
    """The site and folder of each export that was read."""
    return [unqualify(export) for (export,) in db.execute("select distinct export from register_file")]


def sites(db: sqlite3.Connection) -> set[str | None]:
    return {site for site, _ in exports(db)}


def give_site(vault: Vault, site: str) -> tuple[SiteMove, Touched]:
    """Give a site to all that the vault holds without one. Everyone keeps their GUID."""
    move, touched = SiteMove(None, site), Touched()
    with vault.transaction():
        _check_spelling(site, sites(vault.db))
        apply_move(vault.db, move, touched)
        settle(vault.db, touched)
    return move, touched


def find_move(
    db: sqlite3.Connection, folder: str, site: str | None, births: Callable[[], Sequence[Row]], notes: list[str]
) -> SiteMove | None:
    """The move that an export's `site` asks for. Its births tell a new name from another hospital's files.

    Raises CtgdbError where a guess could merge two hospitals or bring back a mother who has withdrawn.
    """
    known = exports(db)
    held, here = {own for own, _ in known}, [own for own, path in known if path == folder]
    if site in here or not (held - {site}):
        return None
    if site is None and here:
        raise CtgdbError(f'{folder} belongs to the site {here[0]}: write site = "{here[0]}" in its export.toml')
    if site:
        _check_spelling(site, held - set(here))
    rivals = held - {site} if site is None else set(here) | (held & {None})
    rows = [row for row in births() if row.key and row.mrn] if rivals else []
    for old in sorted(rivals, key=str):
        if site and (_repeats(db, rows, old) if rows else old in here):
            notes.append(
                f"the rows of this folder have moved from the site {old} to {site}"
                if old
                else f"the vault's rows had no site, and now belong to {site}: write that in each export.toml of theirs"
            )
            return SiteMove(old, site, frozenset([Path(folder)]) if old else None)
    if site is None or None in held:
        others = held - {None} if site is None else {None}
        mrns = (qualify(other, unqualify(row.mrn or "")[1]) for row in rows for other in others)
        advice = f"If it is the same hospital, {NAME_IT if site else 'set site in export.toml'}"
        if any(db.execute("select 1 from mother where mrn = ? and withdrawn", (mrn,)).fetchone() for mrn in mrns):
            raise CtgdbError(
                f"{folder} lists the MRN of a mother who has withdrawn, and only one of the two has a site, so ctgdb "
                f"cannot tell whether it is she. Name both sites: set site in export.toml, and {NAME_IT}"
            )
        notes.append(f"the vault has rows with a site and without, and takes them for different hospitals'. {advice}")
    return None


def apply_move(db: sqlite3.Connection, move: SiteMove, touched: Touched) -> None:
    """Re-key the rows of the move's folders. A person who has no rows left in the old site takes her GUID along."""
    move.define_in(db)
    chosen = [
        qualify(site, folder)
        for site, folder in exports(db)
        if site == move.old and (move.folders is None or Path(folder) in move.folders)
    ]
    old = Touched()
    for export in chosen:
        files = "file_id in (select id from register_file where export = ?)"
        for table in ("register_row", "set_aside_row"):
            for kind, key, mrn in db.execute(f"select kind, key, mrn from {table} where {files}", (export,)):
                old.add(kind, key, mrn)
        _drop_repeats(db, files, export, move)
        identity = "identity = case kind when 'crosswalk' then moved(identity) else identity end"
        for table in ("register_row", "set_aside_row"):
            db.execute(f"update {table} set key = moved(key), mrn = moved(mrn), {identity} where {files}", (export,))
        db.execute(f"update replaced_row set key = moved(key) where {files}", (export,))
        for table in ("register_file", "extra"):
            db.execute(f"update or replace {table} set export = moved(export) where export = ?", (export,))
    if move.folders is None:
        old.mothers |= {mrn for (mrn,) in db.execute("select mrn from mother where moved(mrn) <> mrn")}
        old.infants |= {
            key for (key,) in db.execute("select infant_id from infant where moved(infant_id) <> infant_id")
        }
    for mrn in filter(None, old.mothers):
        _move_mother(db, mrn, move.key(mrn), touched)
    for key in filter(None, old.infants):
        _move_infant(db, key, move.key(key))
    for keys, moved in zip(vars(touched).values(), vars(old).values(), strict=True):
        keys |= moved | set(map(move.key, moved))


def _check_spelling(site: str, held: set[str | None]) -> None:
    for other in held - {site}:
        if other and name_key(other) == name_key(site):
            raise CtgdbError(f'the vault has a site "{other}": spell site the same way, or choose another name')


def _repeats(db: sqlite3.Connection, rows: Sequence[Row], site: str | None) -> bool:
    """Whether a site has half of these births, with the same mother and day."""
    query = "select mrn = ? and abs(birth_ms - ?) < 86400000 from register_row where key = ? and kind = 'births'"
    same = 0
    for row in rows:
        mrn, key = (qualify(site, unqualify(text or "")[1]) for text in (row.mrn, row.key))
        same += any(is_same for (is_same,) in db.execute(query, (mrn, row.birth_ms, key)))
    return 2 * same >= len(rows)


def _drop_repeats(db: sqlite3.Connection, files: str, export: str, move: SiteMove) -> None:
    """Where the new site has the same row already, that one stands."""
    theirs = """select 1 from register_row as new where new.key = moved(register_row.key) and new.key <> ''
        and new.kind = register_row.kind and new.own_faults is null"""
    clash = f"kind = 'births' and own_faults is null and exists ({theirs} and new.mrn <> moved(register_row.mrn))"
    if db.execute(f"select 1 from register_row where {files} and {clash}", (export,)).fetchone():
        raise CtgdbError(f"the site {move.new} gives some of these infant ids to other mothers; choose another name")
    same = "(new.kind = 'births' or new.identity in (register_row.identity, moved(register_row.identity)))"
    db.execute(f"delete from register_row where {files} and exists ({theirs} and {same})", (export,))


def _move_mother(db: sqlite3.Connection, old: str, new: str, touched: Touched) -> None:
    states = dict(db.execute("select mrn, withdrawn from mother where mrn in (?, ?)", (old, new)))
    if old not in states:
        return
    if not db.execute("select 1 from register_row where mrn = ? and kind = 'births'", (old,)).fetchone():
        retired = qualify(unqualify(new)[0], str(uuid.uuid4()))  # her second GUID stays, to be removed from databases
        for source, target in ((new, retired), (old, new))[new not in states :]:
            for table in ("mother", "released_mother"):
                db.execute(f"update {table} set mrn = ? where mrn = ?", (target, source))
        db.execute("update infant set mrn = ? where mrn = ?", (new, old))
        touched.mothers |= {retired} if new in states else set()
    db.execute(
        "insert into mother (mrn, guid, withdrawn) values (?, ?, ?)"
        " on conflict (mrn) do update set withdrawn = excluded.withdrawn",
        (new, str(uuid.uuid4()), max(states.values())),
    )


def _move_infant(db: sqlite3.Connection, old: str, new: str) -> None:
    is_known = db.execute("select 1 from infant where infant_id = ?", (old,)).fetchone()
    if is_known and not db.execute("select 1 from register_row where key = ? and kind = 'births'", (old,)).fetchone():
        retired = qualify(unqualify(new)[0], str(uuid.uuid4()))
        db.execute("update infant set infant_id = ? where infant_id = ?", (retired, new))
        db.execute("update infant set infant_id = ?, mrn = moved(mrn) where infant_id = ?", (new, old))
