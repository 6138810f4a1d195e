"""Reading analysts' own features beside the built-in ones."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from ..errors import CtgdbError, suggestion
from .session import Session

if TYPE_CHECKING:
    import pandas as pd

KEY = ("trace_guid", "epoch_start_s")
USABLE = "e.fhr_usable_share >= 0.8"  # the epochs of ctg.signal_coverage that have features
_SET_NAME = re.compile(r"[a-z0-9_-]{1,50}")

_STATES = """
    select count(*) filter (where done.trace_guid is null) as lacking,
        count(*) filter (where done.signals_sha256 <> f.sha256) as outdated
    from ctg.feature_set as s join ctg.signal_file as f using (stage)
    left join ctg.feature_tracing as done using (feature_set, trace_guid)
    where feature_set = :name and trace_guid = any(:guids)
"""
_LISTING = """
    select s.feature_set, s.features, t.tracings, t.outdated,
        (select count(error) from ctg.feature_value where feature_set = s.feature_set) as failed_epochs,
        s.owner, s.saved_at, s.stage, s.function_name
    from ctg.feature_set as s cross join lateral (
        select count(*) as tracings, count(*) filter (where f.sha256 is distinct from signals_sha256) as outdated
        from ctg.feature_tracing as done
        left join ctg.signal_file as f on f.trace_guid = done.trace_guid and f.stage = s.stage
        where done.feature_set = s.feature_set
    ) as t order by s.feature_set
"""


class OwnFeature(NamedTuple):
    feature_set: str
    place: int  # in ctg.feature_value.numbers, from 1


def check_set_name(name: object) -> None:
    if not isinstance(name, str) or not _SET_NAME.fullmatch(name):
        raise CtgdbError("A feature set's name is 1 to 50 lower-case letters, digits, _ or -, as it names a view.")


def state_columns(name: str) -> tuple[str, str]:
    """The columns that a set's view has beside its key and features."""
    return f"{name}_error", f"{name}_outdated"


def by_name(session: Session) -> dict[str, list[OwnFeature]]:
    """Every feature as SET.FEATURE and as FEATURE, which several sets may have."""
    found = defaultdict(list)
    for name, features in session.rows("select feature_set, features from ctg.feature_set order by 1"):
        for place, feature in enumerate(features, 1):
            for spelling in (feature, f"{name}.{feature}"):
                found[spelling].append(OwnFeature(name, place))
    return found


def only(name: str, candidates: list[OwnFeature]) -> OwnFeature:
    if len(candidates) > 1:
        choices = ", ".join(repr(f"{each.feature_set}.{name}") for each in candidates)
        raise CtgdbError(f"Several feature sets have {name!r}. Ask for one of {choices}.")
    return candidates[0]


def doubts(session: Session, names: Iterable[str], guids: list[str]) -> list[str]:
    told = []
    for name in names:
        [(lacking, outdated)] = session.rows(_STATES, name=name, guids=guids)
        if lacking:
            told.append(f"The features {name!r} have not been computed for {lacking:,} of these tracings.")
        if outdated:
            told.append(
                f"The features {name!r} are outdated for {outdated:,} of these tracings, whose signals have changed. "
                "Call add_features again."
            )
    return told


def listing(session: Session) -> "pd.DataFrame":
    return session.frame(_LISTING)


def remove(session: Session, name: str) -> None:
    names = [held for (held,) in session.rows("select feature_set from ctg.feature_set")]
    if name not in names:
        raise CtgdbError(f"There is no feature set {name!r}.{suggestion(name, names)}")
    session.save(lambda connection: connection.execute("delete from ctg.feature_set where feature_set = %s", [name]))
