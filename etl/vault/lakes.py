"""What each file of a data lake gave each patient, so that a file which is gone or damaged costs nothing.

A *piece* is one patient's rows in one file, and a *series* is the pieces that are read together, as one source.
A series can change only while all of its pieces can be read. Say that files a and b gave a patient's series, and then
a is deleted and c arrives: the first series stays as it was read, and c starts a second one.
"""

import json
import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..formats.lake.split import Piece, Split, total
from .connection import Vault


@dataclass(frozen=True)
class LakeFile:
    folder: Path  # of its lake
    batch_id: int | None  # whose settings split it; this and the next two are None if a vault of format 1 listed it
    stamp: str | None
    read_as: str | None
    problems: list[str]


@dataclass
class Series:
    id: int  # 0 until it is saved
    folder: Path
    patient: str
    pieces: list[tuple[Path | None, Piece]]  # each with its file, or with None if the file no longer holds it


class Lakes:
    def __init__(self, vault: Vault) -> None:
        self._db = vault.db
        self._is_file: dict[Path, bool] = {}

    def files(self, folder: Path) -> list[Path]:
        rows = self._db.execute("select path from lake_file where folder = ?", [os.fsencode(folder)])
        return [_path(path) for (path,) in rows]

    def file(self, path: Path) -> LakeFile | None:
        query = "select folder, batch_id, stamp, read_as, problems from lake_file where path = ?"
        row = self._db.execute(query, [os.fsencode(path)]).fetchone()
        return LakeFile(_path(row[0]), row[1], row[2], row[3], json.loads(row[4])) if row else None

    def set_file(self, path: Path, file: LakeFile) -> None:
        row = [os.fsencode(path), os.fsencode(file.folder), file.batch_id, file.stamp, file.read_as]
        self._db.execute("replace into lake_file values (?, ?, ?, ?, ?, ?)", [*row, json.dumps(file.problems)])

    def series(self, condition: str, value: object) -> list[Series]:
        """Those that meet a SQL condition on the fields of Series, the oldest first."""
        found: dict[int, Series] = {}
        for number, folder, patient, path, rows, checksum, first_ms, last_ms in self._db.execute(
            "select id, folder, patient, path, rows, checksum, first_ms, last_ms"
            f" from lake_series join lake_piece on series = id where {condition} order by id",
            [value],
        ):
            if number not in found:
                found[number] = Series(number, _path(folder), patient, [])
            found[number].pieces.append((_path(path) if path else None, Piece(rows, int(checksum), first_ms, last_ms)))
        return list(found.values())

    def save(self, series: Series) -> None:
        row = [series.id or None, os.fsencode(series.folder), series.patient]
        series.id = self._db.execute("replace into lake_series values (?, ?, ?)", row).lastrowid or 0
        self._db.execute("delete from lake_piece where series = ?", [series.id])
        self._db.executemany(
            "insert into lake_piece values (?, ?, ?, ?, ?, ?)",
            (
                (series.id, path and os.fsencode(path), piece.rows, str(piece.checksum), piece.first_ms, piece.last_ms)
                for path, piece in series.pieces
            ),
        )

    def is_whole(self, series: Series) -> bool:
        return not any(self._is_lost(path) for path, _ in series.pieces)

    def _is_lost(self, path: Path | None) -> bool:
        if path and path not in self._is_file:
            self._is_file[path] = path.is_file()
        return not (path and self._is_file[path])

    def take(self, folder: Path, splits: Sequence[Split], same_bytes: set[Path]) -> None:
        """Record what new and changed files hold. `same_bytes` are those of which only the settings have changed."""
        by_path = {split.path: split for split in splits}
        arrivals: dict[str, dict[Path, Piece]] = defaultdict(dict)
        for split in splits:
            for patient, piece in split.pieces.items():
                arrivals[patient][split.path] = piece
            for series in self.series("path = ?", os.fsencode(split.path)):
                arrivals.setdefault(series.patient, {})
        for patient, new in sorted(arrivals.items()):
            own = self.series("patient = ?", patient)
            for series in own:
                self._correct(series, new, by_path, same_bytes)
            for series in own:
                if self._find_again(series, new):
                    series.folder = folder
            held = {piece for series in own if series.folder == folder for _, piece in series.pieces}
            if pieces := [(path, piece) for path, piece in new.items() if piece not in held]:
                if not (whole := [series for series in own if series.folder == folder and self.is_whole(series)]):
                    own.append(Series(0, folder, patient, []))
                (whole or own)[-1].pieces += pieces
            for series in own:
                self.save(series)

    def _correct(
        self, series: Series, new: dict[Path, Piece], splits: dict[Path, Split], same_bytes: set[Path]
    ) -> None:
        """Settle the series' pieces in changed files. Each that is settled is taken out of `new`."""
        corrected = {}
        for at, (path, old) in enumerate(series.pieces):
            if path not in splits or path is None:
                continue
            piece = new.get(path)
            if piece == old:
                del new[path]
            elif splits[path].problems and (not piece or (piece.rows < old.rows and old.spans(piece))):
                new.pop(path, None)  # the file is damaged, and what is left of the piece adds nothing
                series.pieces[at] = None, old
            elif piece and (path in same_bytes or piece.spans(old)):
                corrected[at] = path
            else:  # a later drop has taken the file's name
                series.pieces[at] = None, old
        whole = self.is_whole(series)
        for at, path in corrected.items():
            if whole:
                series.pieces[at] = path, new.pop(path)
            elif path in same_bytes:
                del new[path]
            else:
                series.pieces[at] = None, series.pieces[at][1]

    def _find_again(self, series: Series, new: dict[Path, Piece]) -> bool:
        """Find lost pieces among the new ones: each in a moved file, or all of them in files that were cut anew."""
        before = len(new)
        for at, (path, old) in enumerate(series.pieces):
            if self._is_lost(path) and (moved := next((path for path in new if new[path] == old), None)):
                series.pieces[at] = moved, new.pop(moved)
        lost = [piece for path, piece in series.pieces if self._is_lost(path)]
        if lost and new and total(lost) == total(new.values()):
            series.pieces = [*(pair for pair in series.pieces if not self._is_lost(pair[0])), *new.items()]
            new.clear()
        return len(new) < before


def pieces_of(series: Series) -> Iterable[Piece]:
    return (piece for _, piece in series.pieces)


def _path(name: bytes) -> Path:
    return Path(os.fsdecode(name))
