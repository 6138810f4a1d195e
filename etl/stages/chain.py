"""Takes one tracing through the stages in memory, writes its files, and returns its rows."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa

import ctgdb
from ctgdb.errors import CtgdbError
from ctgdb.signals import Recording
from ctgdb.storage.signal_files import read_recording, write_recording

from ..records import Encoded, Product, describe_crash
from .catalog import NAMES, STAGES, Stage, stages_from
from .raw import Raw
from .work import Rows, Work

DAMAGED = "its {} file is missing or damaged; run ctgdb verify"


@dataclass(frozen=True)
class Redo:
    """A worker's task: run some stages of a stored tracing."""

    home: Path
    trace_guid: str
    first: str
    through: str
    files: dict[str, str]  # the paths of its signal files, by stage
    as_known: bool = False

    def __call__(self) -> Product:
        """Start from the last file before the first stage. If that file is damaged, its stage is redone too."""
        first, error = self.first, "it has no stored signals"
        for stage in reversed([stage for stage in STAGES[: NAMES.index(self.first)] if stage.writes_file]):
            if not (recording := self._read(stage.name)):
                first, error = stage.name, DAMAGED.format(stage.name)
                continue
            work = Work(recording, as_known=self.as_known)
            # Repair, and so the analysis as known, must see the fetal channels apart, which only the raw file holds.
            if self.as_known or stage.name != "repaired":
                work.raw_recording = recording if stage.name == "raw" else self._read("raw")
                if not work.raw_recording:
                    return self.lost(DAMAGED.format("raw"))
            return _run(work, stages_from(first, self.through), self.home)
        return self.lost(error)

    def _read(self, stage: str) -> Recording | None:
        try:
            return read_recording(self.home / self.files[stage])
        except (CtgdbError, KeyError):
            return None

    def lost(self, cause: str) -> Product:
        """The result of a task that could not run: the failure is recorded, and nothing stored is replaced."""
        return Product(trace_guid=self.trace_guid, first_stage=None, failed_stage=self.first, error=cause)


def process(raw: Raw, home: Path, through: str) -> Product:
    """Run a new tracing's stages."""
    return _run(Work(raw.recording, raw, raw.recording), stages_from(NAMES[0], through), home)


def _run(work: Work, stages: Sequence[Stage], home: Path) -> Product:
    """Run the stages until one crashes. The results of those before it are kept."""
    guid = work.recording.trace_guid
    product = Product(trace_guid=guid, first_stage=stages[0].name)
    files, steps, tables = [], [], dict[str, pa.Table]()
    for stage in stages:
        try:
            tables |= {name: _table(rows, guid) for name, rows in stage.function(work).items()}
        except Exception as error:
            product.failed_stage, product.error = stage.name, describe_crash(error)
            break
        if stage.writes_file:  # outside the try: a full disk is not this tracing's fault, and stops the run
            files.append(asdict(write_recording(home, work.recording)))
        steps.append(_processing_row(stage, work))
        product.stage = stage.name
    tables |= {"ctg.signal_file": pa.Table.from_pylist(files), "patterns.processing": _table(steps, guid)}
    product.rows = {name: Encoded.of(table) for name, table in tables.items()}
    return product


def _table(rows: Rows, trace_guid: str) -> pa.Table:
    table = pa.Table.from_pylist(rows) if isinstance(rows, list) else pa.table(rows)
    return table.append_column("trace_guid", pa.repeat(trace_guid, table.num_rows))


def _processing_row(stage: Stage, work: Work) -> dict[str, Any]:
    return {
        "stage": stage.name,
        "version": stage.version,
        "settings": json.dumps(stage.settings() | work.settings.get(stage.name, {})),
        "ctgdb_version": ctgdb.__version__,
    }
