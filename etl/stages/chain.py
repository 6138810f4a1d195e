"""Takes one tracing through the stages in memory, writes its files, and returns its rows."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa

import ctgdb
from ctgdb.analysis.combine import combine
from ctgdb.errors import CtgdbError
from ctgdb.signals import Recording
from ctgdb.storage.signal_files import read_recording, write_recording
from ctgdb.vocabulary import FILE_STAGES, RATE_HZ, STAGES

from ..records import Product, describe_crash
from .coverage import coverage
from .patterns import Patterns, feature_rows, find_patterns, pattern_rows
from .raw import Raw
from .repaired import make_repaired
from .versions import VERSIONS, stage_settings

Rows = Mapping[str, Any] | list[dict[str, Any]]  # by column or by row


@dataclass(frozen=True)
class Redo:
    """Run some stages of a stored tracing."""

    home: Path
    trace_guid: str
    first: str
    through: str
    files: dict[str, str]  # the paths of its signal files, by stage

    def __call__(self) -> Product:
        """Start from the file before the first stage or, where that is damaged, from an earlier one."""
        error = "it has no stored signals"
        for stage in reversed(FILE_STAGES[: STAGES.index(self.first)]):
            try:
                recording = read_recording(self.home / self.files[stage])
            except (CtgdbError, KeyError):
                error = f"its {stage} file is missing or damaged; run ctgdb verify"
                continue
            first = self.first if stage == FILE_STAGES[-1] else STAGES[STAGES.index(stage) + 1]
            return _Chain(self.home, recording).run(first, self.through)
        return self.lost(error)

    def lost(self, cause: str) -> Product:
        return Product(trace_guid=self.trace_guid, first_stage=None, failed_stage=self.first, error=cause)


def process(raw: Raw, home: Path, through: str) -> Product:
    """Run a new tracing's stages."""
    return _Chain(home, raw.recording, raw).run("raw", through)


class _Chain:
    def __init__(self, home: Path, recording: Recording, raw: Raw | None = None) -> None:
        self.home, self.recording, self.raw = home, recording, raw
        self.patterns: Patterns | None = None

    def run(self, first: str, through: str) -> Product:
        """A stage that crashes ends the chain. What came before it is kept."""
        product = Product(trace_guid=self.recording.trace_guid, first_stage=first)
        files, steps = [], []
        for stage in STAGES[STAGES.index(first) : STAGES.index(through) + 1]:
            try:
                tables = {name: self._table(rows) for name, rows in getattr(self, f"_{stage}")().items()}
            except Exception as error:
                product.failed_stage, product.error = stage, describe_crash(error)
                break
            if stage in FILE_STAGES:  # outside the try: a full disk is not this tracing's fault, and stops the run
                files.append(asdict(write_recording(self.home, self.recording)))
            steps.append(self._step(stage))
            product.rows |= tables
            product.stage = stage
        product.rows |= {"ctg.signal_file": pa.Table.from_pylist(files), "patterns.processing": self._table(steps)}
        return product

    def _table(self, rows: Rows) -> pa.Table:
        table = pa.Table.from_pylist(rows) if isinstance(rows, list) else pa.table(rows)
        return table.append_column("trace_guid", pa.repeat(self.recording.trace_guid, table.num_rows))

    def _step(self, stage: str) -> dict[str, Any]:
        settings = stage_settings(stage)
        if stage == "raw" and self.raw:
            settings = {"window_s": self.raw.window_samples / RATE_HZ}
        return {
            "stage": stage,
            "version": VERSIONS[stage],
            "settings": json.dumps(settings),
            "ctgdb_version": ctgdb.__version__,
        }

    def _raw(self) -> dict[str, Rows]:
        assert self.raw
        return {"ctg.signal_stats": self.raw.signal_stats, "ctg.segment_stats": self.raw.segment_stats}

    def _combined(self) -> dict[str, Rows]:
        self.recording = combine(self.recording)
        return {"ctg.signal_coverage": coverage(self.recording)}

    def _repaired(self) -> dict[str, Rows]:
        combined, self.recording = self.recording, make_repaired(self.recording)
        return {"ctg.signal_coverage": coverage(combined, self.recording)}

    def _patterns(self) -> dict[str, Rows]:
        self.patterns = find_patterns(self.recording)
        return dict(pattern_rows(self.patterns))

    def _features(self) -> dict[str, Rows]:
        return {"ctg.epoch_features": feature_rows(self.patterns or find_patterns(self.recording))}
