"""Computing an analyst's function for every usable epoch, and storing it as the results come."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from ..analysis.features.catalog import FEATURES
from ..errors import CtgdbError
from ..storage.connection import Connection
from ..workers.batching import commits
from ..workers.choice import open_runner
from ..workers.portable import Portable
from ..workers.runner import available_cores
from . import recordings
from .code_digest import digest_of, name_of
from .epoch_function import Computation, Computed, EpochFunction
from .naming import CHOSEN
from .own_features import KEY, USABLE, check_set_name, state_columns
from .session import Session

MOST_FEATURES = 1000  # in a set; a view has at most 1,600 columns
_FEATURE_NAME = re.compile(r"[^\W\d][\w-]*")

_DUE = f"""
    select f.trace_guid, f.path, f.sha256, array(
        select epoch_start_s from ctg.signal_coverage as e where e.trace_guid = f.trace_guid and {USABLE} order by 1
    )
    from {CHOSEN} join ctg.signal_file as f using (trace_guid) join ctg.tracing as t using (trace_guid)
    left join ctg.feature_tracing as done on done.trace_guid = f.trace_guid and done.feature_set = :name
    where f.stage = :stage and t.stage not in ('raw', 'combined') and done.signals_sha256 is distinct from f.sha256
    order by chosen.place
"""
_HELD = """
    update ctg.feature_set as s set function_name = %s where feature_set = %s
    returning function_digest, stage,
        exists (select from ctg.feature_value where feature_set = s.feature_set and numbers is not null)
"""
_ADD_TRACINGS = """
    insert into ctg.feature_tracing (feature_set, trace_guid, signals_sha256)
    select %s, trace_guid, sha256 from unnest(%s::uuid[], %s::text[]) as done (trace_guid, sha256)
    join ctg.tracing using (trace_guid) returning trace_guid::text
"""
_FAILURES = """
    select count(*) over (), trace_guid, epoch_start_s, error from ctg.feature_value
    where feature_set = :name and trace_guid = any(:guids) and error is not null order by 2, 3 limit 1
"""


@dataclass(frozen=True, kw_only=True)
class Request:
    name: str
    function: EpochFunction
    stage: str
    jobs: int | None
    scheduler: str | None
    replace: bool


def add_features(session: Session, request: Request, guids: list[str]) -> list[str]:
    """Compute what is missing or outdated. Returns what the analyst should be told."""
    session.check_writable()
    check_set_name(request.name)
    if not callable(request.function):
        raise CtgdbError("The second argument is a function that takes an epoch and returns a dict of numbers.")
    recordings.check_reached(session, guids, "repaired")
    recordings.check_home(session, guids)
    portable, digest = Portable(request.function), digest_of(request.function)
    jobs = request.jobs or available_cores()
    if request.scheduler or jobs > 1:
        portable.check()
    problems: list[Computed] = []
    with open_runner(jobs, request.scheduler, [session.store.home]) as runner:
        session.save(partial(_register, request=request, digest=digest))
        due = session.rows(_DUE, guids=guids, name=request.name, stage=request.stage)
        tasks = (Computation(portable, guid, session.store.home / path, *rest) for guid, path, *rest in due)
        for results in _commits(_progress(runner.run(tasks), request.name, len(due))):
            problems += [result for result in results if result.problem]
            done = [result for result in results if not result.problem]
            session.save(partial(_store, name=request.name, digest=digest, results=done))
    told = [
        f"The function raised on {count:,} epochs, whose features are NULL. For {guid} at {start_s} s: {error}"
        for count, guid, start_s, error in session.rows(_FAILURES, name=request.name, guids=guids)
    ]
    if problems:
        first = problems[0]
        told.append(f"{len(problems):,} tracings are left for the next call. For {first.trace_guid}, {first.problem}.")
    return told


def _register(connection: Connection, request: Request, digest: str) -> None:
    """A set holds the values of one function. One that has given no value yet is replaced unasked."""
    name, function_name = request.name, name_of(request.function)
    if held := connection.execute(_HELD, [function_name, name]).fetchone():
        held_digest, held_stage, has_values = held
        if has_values and not request.replace:
            if (held_digest, held_stage) == (digest, request.stage):
                return
            raise CtgdbError(
                f"The function or its stage has changed since the features {name!r} were computed. Give replace=True "
                "to drop those values and compute anew, or choose another name."
            )
        connection.execute("delete from ctg.feature_set where feature_set = %s", [name])
    connection.execute(
        """insert into ctg.feature_set (feature_set, stage, function_name, function_digest, features)
           values (%s, %s, %s, %s, '{}')""",
        [name, request.stage, function_name, digest],
    )


def _store(connection: Connection, name: str, digest: str, results: Sequence[Computed]) -> None:
    query = "select features from ctg.feature_set where feature_set = %s and function_digest = %s for no key update"
    if not (held := connection.execute(query, [name, digest]).fetchone()):
        raise CtgdbError(f"The features {name!r} were replaced or removed while they were being computed.")
    returned = (feature for result in results for epoch in result.epochs for feature in epoch.numbers)
    if (features := list(dict.fromkeys([*held[0], *returned]))) != held[0]:
        _check_features(name, features)
        connection.execute("update ctg.feature_set set features = %s where feature_set = %s", [features, name])
    guids = [result.trace_guid for result in results]
    connection.execute("delete from ctg.feature_tracing where feature_set = %s and trace_guid = any(%s)", [name, guids])
    added = connection.execute(_ADD_TRACINGS, [name, guids, [result.sha256 for result in results]])
    present = {guid for (guid,) in added}  # the others were withdrawn meanwhile
    columns = "feature_set, trace_guid, epoch_start_s, numbers, error"
    with connection.cursor().copy(f"copy ctg.feature_value ({columns}) from stdin") as copy:
        for result in results:
            for epoch in result.epochs if result.trace_guid in present else ():
                numbers = None if epoch.error else [epoch.numbers.get(feature) for feature in features]
                copy.write_row((name, result.trace_guid, epoch.start_s, numbers, epoch.error))


def _check_features(name: str, features: list[str]) -> None:
    if len(features) > MOST_FEATURES:
        raise CtgdbError(f"A function may return at most {MOST_FEATURES:,} features.")
    taken = {*KEY, *state_columns(name), *(feature.name for feature in FEATURES)}
    for feature in features:
        if feature in taken:
            raise CtgdbError(f"{feature!r} is a column of ctgdb's own. Give your feature another name.")
        if not _FEATURE_NAME.fullmatch(feature) or len(feature.encode()) > 63:
            raise CtgdbError(
                f"A feature's name is a letter and then up to 62 letters, digits, _ or -, not {feature!r}."
            )


def _commits(results: Iterator[Computed]) -> Iterator[list[Computed]]:
    """Groups to store. After Ctrl-C the finished results still come, and then the interruption."""
    stopped: list[KeyboardInterrupt] = []

    def until_stopped() -> Iterator[Computed]:
        try:
            yield from results
        except KeyboardInterrupt as interruption:
            stopped.append(interruption)

    yield from commits(until_stopped())
    if stopped:
        raise stopped[0]


def _progress(results: Iterable[Computed], name: str, total: int) -> Iterator[Computed]:
    from rich.console import Console
    from rich.progress import track

    console = Console(stderr=True)
    is_seen = console.is_terminal or console.is_jupyter
    # Refreshing by a thread would have the workers forked from a process with threads.
    yield from track(results, name, total, auto_refresh=False, console=console, disable=not (total and is_seen))
