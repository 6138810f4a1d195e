"""Who is who in the vault, and withdrawing a mother. An MRN or other key here is qualified by its site."""

import json
import uuid
from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import Literal, NamedTuple

from ...settings import MrnRule
from ..connection import AMONG, Vault
from ..mrn import normalise_mrn, qualify, unqualify
from .report import write_rejects
from .schema import IN_FORCE_FIRST
from .settle import settle
from .sites import sites
from .store import Touched

_BIRTHS = """
    select birth.mrn, case when birth.state = 'loaded' then infant.guid end, birth.birth_ms,
        birth.gestation_weeks, birth.exclusion
    from register_row as birth left join infant on infant.infant_id = birth.key
    where birth.kind = 'births'
"""


class Birth(NamedTuple):
    """A birth on the register. Only one in the cohort has a GUID, and only one outside it an exclusion."""

    infant_guid: str | None
    birth_ms: int  # since 1970 UTC
    gestation_weeks: float | None
    exclusion: Literal["stillborn", "multiples", "pregnancy_not_in_cohort"] | None


class Mother(NamedTuple):
    mother_guid: str
    births: tuple[Birth, ...]  # in order of time; none once she has withdrawn
    withdrawn: bool


def find_mrns(vault: Vault, trace_ids: Iterable[str]) -> dict[str, str]:
    """Each tracing's normalised MRN, or "" if it is invalid. One that the crosswalks give two MRNs is left out."""
    query = f"select key, max(mrn), state from register_row where key {AMONG} and kind = 'crosswalk' group by key"
    rows = vault.db.execute(query, [json.dumps(list(trace_ids))])
    return {key: mrn for key, mrn, state in rows if state == "loaded" and mrn is not None}


def find_trace_ids(vault: Vault, mrns: Iterable[str]) -> list[str]:
    """Those that any crosswalk row gives to these mothers."""
    query = f"select key from register_row where mrn {AMONG} and kind = 'crosswalk'"
    return [key for (key,) in vault.db.execute(query, [json.dumps(list(mrns))])]


class Mrns:
    """The normalised MRNs of all sites, to look words up in."""

    def __init__(self, vault: Vault) -> None:
        self._vault = vault

    def __contains__(self, word: object) -> bool:
        text = str(word).encode(errors="replace").decode()
        return any(_has_mrn(self._vault, qualify(site, text)) for site in sites(self._vault.db))


def _has_mrn(vault: Vault, mrn: str) -> bool:
    query = """select 1 from mother where mrn = :mrn
        union all select 1 from register_row where mrn = :mrn and kind = 'births'
        union all select 1 from register_row where mrn = :mrn and kind = 'crosswalk'"""
    return bool(mrn and vault.db.execute(query, {"mrn": mrn}).fetchone())


def find_mothers(vault: Vault, mrns: Iterable[str]) -> dict[str, Mother]:
    """By their normalised MRNs. A birth whose row was rejected counts as outside the cohort."""
    chosen, births = [json.dumps(list(mrns))], defaultdict(list)
    for row in vault.db.execute(
        f"""{_BIRTHS} and birth.mrn {AMONG} and birth.birth_ms is not null and not (
            birth.state = 'rejected' and exists (  -- a rejected correction leaves the earlier row in force
                select 1 from register_row as sound
                where sound.key = birth.key and sound.kind = 'births' and +sound.mrn = birth.mrn
                    and sound.own_faults is null))
        order by birth.birth_ms""",
        chosen,
    ):
        births[row[0]].append(Birth._make(row[1:]))
    return {
        mrn: Mother(guid, tuple(births[mrn]), bool(withdrawn))
        for mrn, guid, withdrawn in vault.db.execute(
            f"select mrn, guid, withdrawn from mother where mrn {AMONG}", chosen
        )
        if withdrawn or mrn in births
    }


def find_mother(vault: Vault, mrn: str) -> Mother | None:
    return find_mothers(vault, [mrn]).get(mrn)


def find_infant(vault: Vault, infant_id: str) -> Birth | None:
    """The birth with this infant id. One that was withdrawn or has no readable time is outside the cohort, at 0 ms."""
    query = f"{_BIRTHS} and birth.key = ? and birth.key <> '' order by {IN_FORCE_FIRST}"
    row = vault.db.execute(query, (infant_id,)).fetchone()
    if row is None:
        return None
    _, guid, birth_ms, gestation_weeks, exclusion = row
    return Birth(guid, birth_ms or 0, gestation_weeks, None if guid else exclusion or "pregnancy_not_in_cohort")


def identify(vault: Vault, guid: str) -> dict[str, str] | None:
    """Who a mother's or an infant's GUID is. A mother's infants and birth times are joined by commas."""
    found = owner_of(vault, guid)
    if found is None:
        return None
    mrn, infant_id = found
    births = vault.db.execute(
        """select key, birth_ms from register_row
        where kind = 'births' and mrn = ? and own_faults is null and birth_ms is not null order by birth_ms""",
        (mrn,),
    ).fetchall()
    births = [birth for birth in births if infant_id in (None, birth[0])]
    times = [datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=ms) for _, ms in births]
    site, own_mrn = unqualify(mrn)
    return (
        ({"site": site} if site else {})
        | {
            "mrn": own_mrn,
            "infant_id": ", ".join(unqualify(key)[1] for key in ([infant_id] if infant_id else dict(births))),
            "birth_time": ", ".join(time.isoformat(sep=" ") for time in times),
        }
        | ({"withdrawn": "yes"} if (mother := find_mother(vault, mrn)) and mother.withdrawn else {})
    )


def withdraw_mother(vault: Vault, mrn: str) -> list[str]:
    """Erase the clinical data of the mother with this normalised MRN, and keep her out of later runs.

    Her MRN, infant ids and trace identifiers stay, since they are how later exports are kept clear of her.
    Returns her GUID and her infants'.
    """
    db = vault.db
    with vault.transaction():
        db.execute(
            "insert into mother (mrn, guid, withdrawn) values (?, ?, 1) on conflict (mrn) do update set withdrawn = 1",
            (mrn, str(uuid.uuid4())),
        )
        db.execute("update infant set withdrawn = 1 where mrn = ?", (mrn,))
        infants = dict(db.execute("select infant_id, guid from infant where mrn = ?", (mrn,)))
        settle(db, Touched(mothers={mrn}, infants=set(infants)))
    if vault.folder:
        write_rejects(db, vault.folder)
    return [db.execute("select guid from mother where mrn = ?", (mrn,)).fetchone()[0], *infants.values()]


def owner_of(vault: Vault, guid: str) -> tuple[str, str | None] | None:
    """The MRN of a GUID, and the infant id if it is an infant's."""
    query = "select mrn, null from mother where guid = :guid union select mrn, infant_id from infant where guid = :guid"
    row = vault.db.execute(query, {"guid": guid.strip().lower()}).fetchone()
    return (row[0], row[1]) if row else None


def known_mrns(vault: Vault, text: str, site: str | None = None) -> set[str]:
    """Each MRN that a text could mean, in one site or in any: as it is written, or under an export's [mrn] rule."""
    forms = set()
    for export, rule in vault.db.execute("select distinct export, mrn_rule from register_file").fetchall():
        if (own := unqualify(export)[0]) == site or site is None:
            rules = (rule and MrnRule(*json.loads(rule)), None)
            forms |= {qualify(own, normalise_mrn(text, each) or "") for each in rules}
    return {form for form in forms | {qualify(site, text.strip())} if _has_mrn(vault, form)}
