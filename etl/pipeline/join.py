"""Keeps each matched tracing's samples equal to its own and its infant's joined tracings', from the stored files."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa

from ctgdb.errors import CtgdbError
from ctgdb.storage.signal_files import read_recording
from ctgdb.vocabulary import RATE_HZ
from ctgdb.workers.batching import batched, commits
from ctgdb.workers.runner import Runner

from ..load.loader import Loader
from ..records import Encoded, Product, describe_crash
from ..report import Report
from ..stages.catalog import LAST_FOR_SET_ASIDE, NAMES
from ..stages.chain import process
from ..stages.join import Key, Part, Undo, join
from ..stages.raw import COUNTS

# A tracing is due if the raw files of its joined tracings are not those that it was last joined with.
_DUE = f"""
with parts as (
    select m.trace_guid, md5(string_agg(f.sha256, '' order by f.sha256)) as parts,
        array_agg(j.trace_guid::text order by f.sha256) as guids
    from ctg.tracing as j
    join ctg.signal_file as f on f.trace_guid = j.trace_guid and f.stage = 'raw'
    join ctg.tracing as m on m.infant_guid = j.infant_guid and m.status = 'matched' and m.stage is not null
    where j.status = 'joined' and (%(guids)s::uuid[] is null or m.trace_guid = any(%(guids)s::uuid[]))
    group by m.trace_guid
), joined as (
    select * from ctg.joined_samples where %(guids)s::uuid[] is null or trace_guid = any(%(guids)s::uuid[])
)
select trace_guid::text, t.stage, new.parts, coalesce(new.guids, '{{}}'), old.undo,
    round((p.settings ->> 'window_s')::float8 * {RATE_HZ})::integer
from parts as new full join joined as old using (trace_guid)
join ctg.tracing as t using (trace_guid) join patterns.processing as p using (trace_guid)
where p.stage = 'raw' and new.parts is distinct from old.parts and (t.status = 'matched') = %(is_matched)s order by 1
"""
_STORED = f"""
select trace_guid::text, path, measure, sensor, monitor, {", ".join(COUNTS)}
from ctg.signal_file join ctg.signal_stats using (trace_guid) where stage = 'raw' and trace_guid = any(%s::uuid[])
"""


@dataclass(frozen=True)
class _Join:
    """A worker's task: join a tracing anew, and run its stages."""

    home: Path
    trace_guid: str
    files: list[tuple[str, dict[Key, list[int]]]]  # the path and counts of each raw file, the tracing's own first
    parts: str | None  # a digest of the other files
    undo: Undo
    window_samples: int
    through: str

    def __call__(self) -> Product:
        try:
            own, *others = (Part(read_recording(self.home / path), counts) for path, counts in self.files)
            raw, undo = join(own, self.undo, others, self.window_samples)
        except CtgdbError:
            return self.lost("a raw file of its labor is missing or damaged; run ctgdb verify")
        except Exception as error:
            return self.lost(describe_crash(error))
        product = process(raw, self.home, self.through)
        if self.parts and product.stage:
            row = {"trace_guid": self.trace_guid, "parts": self.parts, "undo": json.dumps(undo)}
            product.rows["ctg.joined_samples"] = Encoded.of(pa.Table.from_pylist([row]))
        return product

    def lost(self, cause: str) -> Product:
        return Product(trace_guid=self.trace_guid, first_stage=None, failed_stage=NAMES[0], error=cause)


def join_labors(loader: Loader, runner: Runner, report: Report, through: str) -> None:
    """A tracing that is no longer matched first gives back what it took, since it may now be a joined one itself."""
    guids = None if loader.follows_interruption else list({*report.statuses, *loader.effects.entered})
    for is_matched in (False, True):
        due = loader.fetch(_DUE, {"guids": guids, "is_matched": is_matched})
        tasks = _tasks(due, loader, through if is_matched else None)
        for products in commits(report.progress(runner.run(tasks), "Joining", len(due))):
            with loader.changes() as changes:
                changes.add(products, are_joins=True)
            report.made(products)


def _tasks(due: list[Any], loader: Loader, through: str | None) -> Iterator[_Join]:
    for chunk in batched(due, 500):
        paths: dict[str, str] = {}
        counts: dict[str, dict[Key, list[int]]] = defaultdict(dict)
        guids = [guid for own, _, _, others, *_ in chunk for guid in (own, *others)]
        for guid, path, measure, sensor, monitor, *numbers in loader.fetch(_STORED, [guids]):
            paths[guid], counts[guid][measure, sensor, monitor] = path, numbers
        for guid, stage, parts, others, undo, window in chunk:
            last = max(stage, through, key=NAMES.index) if through else LAST_FOR_SET_ASIDE
            files = [(paths[each], counts[each]) for each in (guid, *others)]
            yield _Join(loader.store.home, guid, files, parts, undo or [], window, last)
