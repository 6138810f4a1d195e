"""Sorts the paths on a command line into identified batches, deliveries and public files."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ctgdb.errors import CtgdbError
from ctgdb.storage.home import MARKER, VAULT_FILE

from ..formats.catalog import is_companion, recognise
from ..load.delivery_format import MANIFEST
from ..report import Report
from ..settings import Settings
from ..settings_file import load_settings
from ..tables.files import members
from ..tables.parquet import PARQUET_SUFFIXES
from ..tables.table import table_stem
from ..vault.linker import TRACINGS
from ..vault.register.files import BIRTHS, CROSSWALK, table_files
from .site_names import check_site_names

SETTINGS_FILE = "export.toml"
REGISTERS = {BIRTHS, CROSSWALK}
NAMED_TABLES = "[tables]"  # the part of a layout that an export.toml gives by naming files or a site


@dataclass
class Batch:
    """An identified source: a hospital export, a data lake, or just some of their tables."""

    folder: Path
    settings: Settings
    tables: dict[str, list[Path]]  # the files that the register reads
    files: list[Path] = field(default_factory=list)
    lake_files: list[Path] = field(default_factory=list)

    @property
    def has_births(self) -> bool:
        return BIRTHS in self.tables

    @cached_property
    def table_paths(self) -> set[Path]:
        return {path for paths in self.tables.values() for path in paths}


@dataclass
class Found:
    batches: dict[Path, Batch] = field(default_factory=dict)
    deliveries: list[Path] = field(default_factory=list)
    public: dict[Path, Settings] = field(default_factory=dict)  # candidates: their format is not yet known

    def has_data(self) -> bool:
        """Whether there is anything to make a database for."""
        kinds = (recognise(path, settings) for path, settings in self.public.items())
        return bool(self.batches or self.deliveries) or any(kind and not kind.is_identified for kind in kinds)


def discover(paths: Sequence[Path], overrides: dict[str, Any], report: Report, *, identified: bool = False) -> Found:
    """`overrides` are settings from the command line. Of the recordings, only Parquet files are opened.

    `identified` says that the paths are an export or a data lake, whatever they look like.
    """
    search = _Search(overrides, report, identified)
    for given in paths:
        path = Path(os.path.abspath(given))  # noqa: PTH100 - a link to a file keeps its own name
        if not path.exists():
            raise CtgdbError(f"{given}: no such file or folder")
        path = path.parent if path.name == MANIFEST else path
        search.add(path.resolve() if path.is_dir() else path.parent.resolve() / path.name)
    for path in list(search.found.public):  # a damaged Parquet file is the lake's if it lies in a lake's folder
        lake = next((batch for batch in search.found.batches.values() if path.is_relative_to(batch.folder)), None)
        if lake and _is_lake(path, lake.settings, identified=True):
            lake.lake_files.append(path)
            del search.found.public[path]
    return search.found


def _layout(folder: Path) -> set[str]:
    """Which of an export's parts a folder has."""
    try:
        with os.scandir(folder) as entries:
            names = [entry.name.lower() for entry in entries]
    except OSError:
        return set()
    tables = {table_stem(Path(name)) for name in names if name.startswith(tuple(REGISTERS))}
    layout = (REGISTERS & tables) | ({SETTINGS_FILE, TRACINGS, "clinical"} & set(names))
    if SETTINGS_FILE in layout:
        settings = load_settings(_settings_file(folder))
        if settings.site or any(table.files or table.file_name for table in settings.tables.values()):
            layout.add(NAMED_TABLES)
    return layout


def _settings_file(folder: Path) -> Path:
    return next(path for path in folder.iterdir() if path.name.lower() == SETTINGS_FILE)


def _is_export(layout: set[str]) -> bool:
    return bool(layout & REGISTERS) or (SETTINGS_FILE in layout and len(layout) > 1)


class _Search:
    def __init__(self, overrides: dict[str, Any], report: Report, identified: bool) -> None:
        self.overrides, self.report, self.identified, self.found = overrides, report, identified, Found()
        self.seen: set[Path] = set()
        self.layouts: dict[Path, set[str]] = {}

    def layout(self, folder: Path) -> set[str]:
        if folder not in self.layouts:
            self.layouts[folder] = _layout(folder)
        return self.layouts[folder]

    def add(self, path: Path) -> None:
        folder = path if path.is_dir() else path.parent
        batch = self._enclosing(path)
        settings = batch.settings if batch else self._settings(folder)
        if path.is_dir():
            self._add_folder(path, batch, settings, path)
        else:
            self._add_file(path, batch, settings, folder)

    def _enclosing(self, path: Path) -> Batch | None:
        """A part of an export is as identified as the whole."""
        for parent in path.parents:
            layout = self.layout(parent)
            if _is_export(layout) and (len(layout) > 1 or _is_table_of(parent, path)):
                return self._batch(parent)
        return None

    def _settings(self, folder: Path, inherited: Settings | None = None) -> Settings:
        if SETTINGS_FILE not in self.layout(folder):
            return inherited or Settings(**self.overrides)
        settings = load_settings(path := _settings_file(folder))
        check_site_names(settings, path)
        return replace(settings, **self.overrides)

    def _batch(self, folder: Path) -> Batch:
        if folder not in self.found.batches:
            settings = self._settings(folder)
            tables = table_files(folder, settings)
            if CROSSWALK in tables and not settings.for_table(TRACINGS).timezone:
                raise CtgdbError(
                    f'{folder / SETTINGS_FILE} must give the time zone, such as timezone = "Europe/Prague"'
                    + ". `ctgdb init FOLDER` drafts that file" * (SETTINGS_FILE not in self.layout(folder))
                )
            self.found.batches[folder] = Batch(folder, settings, tables)
        return self.found.batches[folder]

    def _add_folder(self, folder: Path, batch: Batch | None, settings: Settings, top: Path) -> None:
        if folder.resolve() in self.seen:
            return
        self.seen.add(folder.resolve())
        if not os.access(folder, os.R_OK | os.X_OK):
            self.report.skip(folder, "you may not read this folder", is_problem=True)
        elif (folder / MANIFEST).is_file():
            self.found.deliveries.append(folder)
        elif (folder / MARKER).is_file() or (folder / VAULT_FILE).is_file():
            self.report.skip(folder, "a ctgdb home or vault")
        else:
            if _is_export(self.layout(folder)):
                batch = self._batch(folder)
            settings = batch.settings if batch else self._settings(folder, settings)
            for path, is_folder in _children(folder):
                if not is_folder:
                    self._add_file(path, batch, settings, top)
                elif path.name.startswith(".") or path.name == "__MACOSX":
                    self.report.skip(path, "a hidden folder")
                else:
                    self._add_folder(path, batch, settings, top)

    def _add_file(self, path: Path, batch: Batch | None, settings: Settings, top: Path) -> None:
        is_table = batch and (path in batch.table_paths or _is_table_of(batch.folder, path))
        if path in self.seen or path.name.lower() == SETTINGS_FILE or is_table:
            return
        self.seen.add(path)
        if path.name.startswith("."):
            return
        if not path.exists():
            self.report.skip(path, "the link leads nowhere", is_problem=True)
        elif path.name.startswith("~$") or not path.is_file():
            self.report.skip(path, "a lock file, a device or a pipe")
        elif _is_lake(path, settings, identified=self.identified or batch is not None):
            (batch or self._batch(top)).lake_files.append(path)
        elif is_companion(path):
            return
        elif batch:
            batch.files.append(path)
        else:
            self.found.public |= {file: settings for file in members(path) if not is_companion(file)}


def _children(folder: Path) -> Iterator[tuple[Path, bool]]:
    with os.scandir(folder) as entries:
        names = sorted((entry.name, entry.is_dir()) for entry in entries)
    return ((folder / name, is_folder) for name, is_folder in names)


def _is_table_of(export: Path, path: Path) -> bool:
    """Whether the register reads this path."""
    if path.parent == export:
        return (table_stem(path) or "").lower() in REGISTERS or path.name.lower() == "clinical"
    return path.parent.name.lower() == "clinical" and path.parent.parent == export


def _is_lake(path: Path, settings: Settings, *, identified: bool) -> bool:
    if path.suffix.lower() not in PARQUET_SUFFIXES or not (kind := recognise(path, settings.for_table(TRACINGS))):
        return False
    return kind.format == "lake" or (identified and not kind.name)  # too damaged to tell: the lake's reader says why
