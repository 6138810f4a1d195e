"""What every writer of annotations checks first. None of them needs the lock that an ingest holds for hours."""

from collections.abc import Sequence

from ..errors import CtgdbError
from ..storage.connection import Connection

# Writers of annotations share this lock. An ingest takes it alone, for the one transaction in which it changes samples.
SAMPLES_LOCK = 0x6374676462_15

_OTHER_OWNER = """
    select owner from ctg.annotation_review
    where source = %s and owner <> current_user
        and not pg_has_role((select nspowner from pg_namespace where nspname = 'ctg'), 'usage') and kind = any(%s)
    limit 1
"""
_OTHER_USE = "select from ctg.annotation where kind = %s and (rating is not null) <> %s limit 1"


def hold_samples(connection: Connection) -> None:
    """Keep every tracing's samples as they are until the transaction ends."""
    connection.execute("select pg_advisory_xact_lock_shared(%s)", [SAMPLES_LOCK])


def check_names(connection: Connection, source: str, marked: Sequence[str], rated: Sequence[str]) -> None:
    """Refuse a source that is another analyst's, and a kind that would hold both marks and ratings."""
    for (owner,) in connection.execute(_OTHER_OWNER, [source, [*marked, *rated]]):
        raise CtgdbError(f"The annotations of {source} belong to the role {owner}. Choose another name for yours.")
    for kind in (*marked, *rated):
        if (kind in marked and kind in rated) or connection.execute(_OTHER_USE, [kind, kind in rated]).fetchall():
            raise CtgdbError(f"The kind {kind} cannot name both marked intervals and ratings. Choose another name.")
