"""The analyst's handle on a database."""

import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from ..errors import CtgdbError
from ..signals import Recording
from ..signals.signal import sample_at
from ..storage.store import Store, open_store
from ..vocabulary import EPOCH_S, EVENT_TYPES, SUBTYPES
from . import arguments, cohort, epochs, labels, own_features, recordings, saved_cohorts, spans, table_one, windows
from .arguments import Words
from .cohort import Cohort
from .dataset import Dataset
from .disclosure import Disclosure
from .epoch_function import EpochFunction
from .labels import FRACTIONS, Label
from .naming import CHOSEN, Tracing, Tracings, find_all, find_each, find_one
from .sample_cache import SampleCache
from .session import Session
from .table_one_layout import as_frame
from .windows import Batch

if TYPE_CHECKING:
    import pandas as pd


def connect(home: Path | str | None = None, url: str | None = None, *, write: bool = False) -> "Database":
    """Open a database, read-only unless `write`. The defaults are CTGDB_HOME (or ./ctgdb-data) and CTGDB_URL."""
    if isinstance(home, str) and "://" in home:  # the message leaves out the URL, which may hold a password
        raise CtgdbError("The first argument is the home, a folder. Name a server with connect(url=...).")
    return Database(open_store(home, url, access="write" if write else "read"), write=write)


class Database:
    """Made by `ctgdb.connect()`. Times are seconds from birth, and so negative.

    A tracing is named by its GUID or its source record. `tracings` is one name, several, or a frame with a trace_guid
    column; rows come back in that order.
    """

    def __init__(self, store: Store, *, write: bool = False) -> None:
        self._session = Session(store, write=write)

    def query(self, sql: str, /, **parameters: Any) -> "pd.DataFrame":
        """Run SQL in a transaction of its own. `:name` takes the keyword of that name; `x in :name` takes a list."""
        given = "".join(f"\n-- :{name} = {saved_cohorts.shown(value)}" for name, value in parameters.items())
        return saved_cohorts.with_origin(self._session.frame(sql, **parameters), sql.strip() + given)

    def tracings(
        self,
        *,
        study_group: Words | None = None,
        cesarean: bool | None = None,
        status: Words | None = "matched",
        min_coverage: float | None = None,
        last_minutes: float | None = None,
        site: Words | None = None,
        with_warning: Words | bool | None = None,
        without_warning: Words | bool | None = None,
    ) -> "pd.DataFrame":
        """A cohort, one row a tracing. None sets no limit.

        `coverage` is the share, 0 to 1, with a usable FHR: of the tracing's own span, or of the `last_minutes`
        before birth. `with_warning` and `without_warning` take warnings by name, or True for any.
        """
        wanted = Cohort(
            study_group=study_group,
            cesarean=cesarean,
            status=status,
            min_coverage=min_coverage,
            last_minutes=last_minutes,
            site=site,
            with_warning=with_warning,
            without_warning=without_warning,
        )
        return saved_cohorts.with_origin(cohort.select(self._session, wanted), f"db.tracings({wanted.as_arguments()})")

    def status(self, tracings: Tracings) -> "pd.DataFrame":
        """The columns of `tracings()` for the named tracings, whatever became of them."""
        return cohort.select(self._session, Cohort(status=None), find_all(self._session, tracings))

    def save_cohort(self, name: str, tracings: Tracings, *, note: str | None = None, replace: bool = False) -> None:
        """Keep the tracings under a name. Saving other members under it again needs `replace`."""
        definition = "\n".join(filter(None, [note, saved_cohorts.origin_of(tracings)]))
        saved_cohorts.save(self._session, name, find_all(self._session, tracings), definition, replace=replace)

    def cohort(self, name: str) -> "pd.DataFrame":
        """The columns of `tracings()` for a saved cohort. Warns if members were withdrawn or reprocessed since."""
        members = saved_cohorts.members(self._session, name)
        _warn([members.changes])
        return saved_cohorts.with_origin(self.status(members.guids), f"db.cohort({name!r})")

    def cohorts(self) -> "pd.DataFrame":
        """The saved cohorts: who saved each, when and how, and how many members were withdrawn or reprocessed."""
        return saved_cohorts.listing(self._session)

    def remove_cohort(self, name: str) -> None:
        saved_cohorts.remove(self._session, name)

    def coverage(
        self, tracings: Tracings, *, start_s: float | None = None, end_s: float | None = None, by_epoch: bool = True
    ) -> "pd.DataFrame":
        """ctg.signal_coverage: one row for each epoch that lies wholly between `start_s` and `end_s`.

        Without `by_epoch`, one row a tracing: the share of exactly that span, of any length, with a usable FHR.
        """
        import pandas as pd

        guids, (start, end) = find_all(self._session, tracings), arguments.span(start_s, end_s)
        if by_epoch:
            return epochs.coverage(self._session, guids, (start, end))
        first, last = sample_at(start), min(sample_at(end), 0)
        if start_s is None or first == last:
            raise CtgdbError("by_epoch=False needs a start_s, and a span of at least one sample.")
        return pd.DataFrame({"trace_guid": guids, "coverage": spans.fhr_coverage(self._session, guids, first, last)})

    def features(
        self,
        tracings: Tracings,
        columns: Words | None = None,
        *,
        start_s: float | None = None,
        end_s: float | None = None,
    ) -> "pd.DataFrame":
        """One row for each usable epoch that lies wholly between `start_s` and `end_s`.

        `columns` are those of ctg.epoch_features, by default all, and those of `add_features`.
        """
        guids = find_all(self._session, tracings)
        frame, doubts = epochs.features(self._session, guids, columns, arguments.span(start_s, end_s))
        _warn(doubts)
        return frame

    def add_features(
        self,
        name: str,
        function: EpochFunction,
        tracings: Tracings,
        *,
        stage: str = "repaired",
        jobs: int | None = None,
        scheduler: str | None = None,
        replace: bool = False,
    ) -> None:
        """Store what `function(epoch)` returns, a dict of numbers, for each usable epoch, as ctg.features_NAME.

        It runs on `jobs` cores, by default all, or on the Dask cluster of `scheduler`. Another call computes only
        what is missing or outdated. A changed function needs `replace`, which drops the set's values.
        """
        from .add_features import Request, add_features

        request = Request(
            name=name,
            function=function,
            stage=recordings.file_stage(stage),
            jobs=None if jobs is None else arguments.steps(jobs, 1, "jobs"),
            scheduler=scheduler,
            replace=replace,
        )
        _warn(add_features(self._session, request, find_all(self._session, tracings)))

    def feature_sets(self) -> "pd.DataFrame":
        """What `add_features` has stored: by whom, for how many tracings, and how many of those are outdated."""
        return own_features.listing(self._session)

    def remove_features(self, name: str) -> None:
        own_features.remove(self._session, name)

    def table_one(
        self, tracings: Tracings, by: str | None = "study_group", columns: Words | None = None, *, min_count: int = 1
    ) -> "pd.DataFrame":
        """The tracings' births by group: n (%), median (IQR) and the number missing, as text.

        `by` and `columns` name columns of the register, a site's own, or the frame's. By default, all of the first
        two kinds that have a value are shown. `min_count` hides small counts, as it does in `ctgdb report`.
        """
        import pandas as pd

        rule = Disclosure(arguments.steps(min_count, 1, "min_count"))
        given = tracings if isinstance(tracings, pd.DataFrame) else None
        with self._session.snapshot():
            table, _ = table_one.describe(self._session, find_each(self._session, tracings), by, columns, given)
        return as_frame(table, rule, is_grouped=by is not None)

    def events(
        self,
        tracings: Tracings,
        event_type: Words | None = None,
        *,
        subtype: Words | None = None,
        start_s: float | None = None,
        end_s: float | None = None,
    ) -> "pd.DataFrame":
        """patterns.event_view: one row for each event that starts from `start_s` up to, but not at, `end_s`."""
        start, end = arguments.span(start_s, end_s)
        query = f"""
            select e.* from {CHOSEN} join patterns.event_view as e using (trace_guid)
            where e.event_type = any(:types) and (:subtypes::text[] is null or e.subtype = any(:subtypes))
                and e.start_s >= :start and e.start_s < :end
            order by chosen.place, e.start_s, e.event_type
        """
        guids = find_all(self._session, tracings)
        recordings.check_reached(self._session, guids, "patterns")
        return self._session.frame(
            query,
            types=EVENT_TYPES if event_type is None else arguments.words(event_type, EVENT_TYPES, "event type"),
            subtypes=None if subtype is None else arguments.words(subtype, SUBTYPES, "subtype"),
            guids=guids,
            start=start,
            end=end,
        )

    def load(
        self, tracing: Tracing, stage: str = "repaired", *, start_s: float | None = None, end_s: float | None = None
    ) -> Recording:
        """The signals at the raw, combined or repaired stage. Only the part of the file that is asked for is read."""
        return recordings.load(self._session, find_one(self._session, tracing), stage, *arguments.span(start_s, end_s))

    def load_epoch(self, tracing: Tracing, epoch_start_s: float, stage: str = "repaired") -> Recording:
        """The 20 minutes behind a row of `features()`. The last epoch starts at -1200."""
        start_s = arguments.number(epoch_start_s, "epoch_start_s")
        if start_s >= 0 or start_s % EPOCH_S:
            raise CtgdbError(f"Epochs start at -{EPOCH_S}, -{2 * EPOCH_S} and so on, not at {start_s:g}.")
        return self.load(tracing, stage, start_s=start_s, end_s=start_s + EPOCH_S)

    def split(self, tracings: Tracings, *, seed: int = 0, fractions: Sequence[float] = FRACTIONS) -> "pd.DataFrame":
        """The tracings with a `split` column: train, validation or test. A mother's tracings share a split."""
        return labels.with_splits(self._session, tracings, seed, fractions)

    def windows(
        self,
        tracings: Tracings,
        split: str | None = None,
        *,
        length_s: float = EPOCH_S,
        step_s: float | None = None,
        start_s: float | None = None,
        end_s: float | None = None,
        min_coverage: float = 0.8,
        stage: str = "repaired",
        label: "Label | None" = None,
        batch_size: int = 64,
        shuffle_seed: int | None = None,
    ) -> Iterator[Batch]:
        """Windows of FHR and UP, counted back from `end_s` or birth, read a tracing at a time.

        `split` keeps train, validation or test: by the frame's own split column, or else as `split()` assigns them.
        `label` is study_group, cord_ph, cesarean, a column of the frame `tracings`, or a mapping from tracings to
        values. A tracing without that label is left out, as is a window with less usable FHR than `min_coverage`.
        """
        grid = windows.make_grid(length_s, step_s, start_s, end_s, min_coverage, stage)
        size = arguments.steps(batch_size, 1, "batch_size")
        random = None if shuffle_seed is None else np.random.default_rng(arguments.seed(shuffle_seed, "shuffle_seed"))
        guids, known = labels.examples(self._session, tracings, split, label)
        recordings.find_signal_files(self._session, guids, stage)  # fail now, and not hours into training
        if random:
            random.shuffle(guids)
        reader = partial(windows.read_signals, grid=grid)
        loaded = ((guid, recordings.read(self._session, guid, stage, reader)) for guid in guids)
        found = (window for guid, signals in loaded for window in windows.cut(guid, signals, grid))
        return windows.batches(windows.shuffled(found, grid, random) if random else found, size, known)

    def dataset(
        self,
        tracings: Tracings,
        split: str | None = None,
        *,
        length_s: float = EPOCH_S,
        step_s: float | None = None,
        start_s: float | None = None,
        end_s: float | None = None,
        min_coverage: float = 0.8,
        stage: str = "repaired",
        label: "Label | None" = None,
        cache_dir: Path | str | None = None,
    ) -> Dataset:
        """The windows of `windows()` by index, for PyTorch's DataLoader. Each file is read once to find them.

        With `cache_dir`, the samples are kept in a temporary file there, which makes shuffling quick at any size.
        """
        grid = windows.make_grid(length_s, step_s, start_s, end_s, min_coverage, stage)
        guids, known = labels.examples(self._session, tracings, split, label)
        paths = recordings.find_signal_files(self._session, guids, stage)
        recordings.check_home(self._session, guids[:1])
        cache = None if cache_dir is None else SampleCache(cache_dir)
        return Dataset(dict(zip(guids, paths, strict=True)), grid, known, cache)

    def close(self) -> None:
        self._session.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Database {self._session.store.name}>"


def _warn(messages: list[str]) -> None:
    """As from the line that called the method of `Database`."""
    for message in filter(None, messages):
        warnings.warn(message, stacklevel=3)
