"""Plays steps against the ctgdb command, and checks the database after each."""

import re
import shutil
from contextlib import suppress
from itertools import count
from random import Random

from ..cli import run
from ..hospital import assert_files_match_rows
from ..leaks import find_leaks
from .changes import Unfit, add, need, put_back
from .contents import read_contents
from .kill import killed_at
from .model import MRN_START, SURNAME, Folder, Site, mrn

QUICKLY = ("--jobs", 1, "--through", "combined")
MARKS = ((-50, -40), (-30, -20))  # seconds from the end of a tracing's samples


class Trial:
    def __init__(self, root, new_place, kinds, seed, *, delivered):
        """A site with a folder of each of `kinds`. If `delivered`, the research team gets only deliveries of them."""
        random = Random(seed)
        self.root, self.new_place, self.delivered = root, new_place, delivered
        self.place = new_place(migrated=True)
        self.database = ("--home", self.place.home, "--url", self.place.url)
        self.numbers, self.serial = count(1), count(1)
        self.site = Site([Folder(kind, root / f"folder{number}") for number, kind in enumerate(kinds)])
        self.unborn = set()  # mothers whose birth no table has listed yet
        self.deliveries, self.log, self.guids, self.tracings, self.marks = [], [], {}, set(), {}
        self.samples, self.marked_on, self.clean = {}, {}, (None, None)
        self._begin_step(kill=None)
        for folder in self.site.folders:
            folder.absent_rows = random.choice([None, None, "keep", "delete"])
            self.log += [f"add in {folder.path.name}: {add(self, folder, random)}" for _ in range(3)]
        self.ingest(self.site.folders)
        self.check()

    def play(self, change, seed, kill=None):
        """One change to some folder that it fits, then a run that is first killed at its `kill`th write."""
        random = Random(seed)
        self._begin_step(kill)
        self.log.append(change.__name__ + f" (to be killed at write {kill})" * bool(kill))
        for folder in random.sample(self.site.folders, len(self.site.folders)):
            with suppress(Unfit):
                what = change(self, folder, random)
                self.log[-1] += f" in {folder.path.name}: {what}"
                self._ingest_with_needed_files(list(dict.fromkeys([*self.due, folder])))
                self.check()
                return
        self.log.pop()

    def _begin_step(self, kill):
        self.kill, self.was_killed, self.due, self.options, self.printed = kill, False, [], [], ""
        self.withdrew, self.links = False, self.site.links

    def command(self, *args, exits=(0,)):
        """Each command of a step may be killed, until one is. That one is then run again."""
        done = None
        if self.kill and not self.was_killed:
            with killed_at(self.kill):
                done = run(*args)
            self.was_killed = done is None
        done = done or run(*args)
        assert done.exit_code in exits, f"{args[0]} exits {done.exit_code}: {done.output}"
        self.printed += done.output
        return done.exit_code

    def ingest(self, folders, *, lacking=False):
        """Returns the worst exit status, which may be 1 only if a file is damaged or a tracing lacks its file."""
        exits = (0, 1) if lacking or any(file.state == "cut" for _, file in self.site.files) else (0,)
        vault, worst = ("--vault", self.place.vault), 0
        for folder in folders:
            folder.write_tables(
                folder.path, folder.births.listed, folder.crosswalk.listed, weights=folder.lists_weights
            )
        for folder in folders:
            if self.delivered and folder.kind != "public":
                self.deliveries.append(out := self.root / f"delivery{next(self.serial)}")
                status = self.command("deidentify", folder.path, "--out", out, *vault, "--jobs", 1, exits=exits)
                self.command("ingest", out, *self.database, *QUICKLY, *self.options, exits=exits)
            else:
                args = folder.path, *self.database, *vault, *QUICKLY, *self.options
                status = self.command("ingest", *args, exits=exits)
            worst = max(worst, status)
        return worst

    def _ingest_with_needed_files(self, folders):
        """A tracing with a new time 0 needs its files. The run must ask for those that are lost, and then gets them."""
        changed = {key[0] for key, levels in self.site.samples().items() if not self._is_as_before(key, levels)}
        lost = [
            (folder, file)
            for folder, file in self.site.files
            if file.state != "whole" and file.tracings & changed and folder.kind != "public"
        ]
        status = self.ingest(folders, lacking=bool(lost))
        if lost:
            assert status == 1, f"the run does not ask for {[file.name for _, file in lost]}: {self.printed}"
            for folder, file in lost:
                put_back(folder, file)
            self.ingest(list(dict.fromkeys(folder for folder, _ in lost)), lacking=True)

    def _is_as_before(self, key, levels):
        return levels == self.samples.get(key) and not self._changed_mother(key)

    def _loses_marks(self, key, samples):
        """Marks stay while all the samples that they were made on do, and wait while the tracing has none."""
        if self.site.links.get(key[0]) in self.site.withdrawn or self._changed_mother(key):
            return True
        return key in samples and not self.marked_on[key].items() <= samples[key].items()

    def _changed_mother(self, key):
        """A GUID that researchers know as one infant's does not pass to another, so such a tracing is a new one."""
        return key in self.samples and self.site.links.get(key[0]) not in (None, self.links.get(key[0]))

    def check(self):
        found, samples = read_contents(self.place), self.site.samples()
        dropped = [self.marks.pop(key) for key in list(self.marks) if self._loses_marks(key, samples)]
        self.tracings -= {self.guids.pop(key) for key in samples if self._changed_mother(key)}
        self.samples = samples
        self.marked_on |= {key: samples[key] for key in self.marks if key in samples}
        assert not (wrong := _differences(found.samples, self.samples)), f"samples (found, given): {wrong}"
        assert not (wrong := _differences(found.rows, self._clean_rows())), f"rows (found, clean): {wrong}"

        changed = [key for key, guid in found.guids.items() if self.guids.setdefault(key, guid) != guid]
        assert not changed, f"these have a new GUID: {changed}"
        assert self.withdrew or self.tracings <= found.tracings, "a tracing's GUID is gone"
        self.tracings = found.tracings

        expected = sorted(mark for marks in self.marks.values() for mark in marks)
        assert found.annotations == expected, f"{len(found.annotations)} annotations are left, not {len(expected)}"
        if not self.was_killed and not self.withdrew:
            told = sum(map(int, re.findall(r"(\d+) annotat", self.printed)))
            assert told == len(MARKS) * len(dropped), f"{len(dropped)} tracings lost their marks: {self.printed}"
        self._annotate()

        assert_files_match_rows(self.place)
        secrets, folders = (
            [SURNAME, MRN_START, "BABY0", "STRIP0", "2015-06-01"],
            [self.place.home, *self.deliveries[-1:]],
        )
        assert not (leaks := find_leaks(secrets, url=self.place.url, folders=folders)), leaks
        assert MRN_START not in self.printed, self.printed

    def _clean_rows(self):
        given = self.samples, self.site.births, self.site.links, set(self.site.withdrawn)
        given += (len(self.site.files), [folder.window_hours for folder in self.site.folders])
        if given != self.clean[0]:
            place = self.new_place(migrated=True)
            folders = self.site.write_clean(self.root / f"clean{next(self.serial)}")
            done = run("ingest", *folders, "--home", place.home, "--url", place.url, "--vault", place.vault, *QUICKLY)
            assert done.exit_code == 0, f"the clean ingest fails: {done.output}"
            self.clean = given, read_contents(place).rows
        return self.clean[1]

    def _annotate(self):
        """Marks every tracing that has none, so that any step can lose some."""
        new = {
            key: [(self.guids[key], *(60 * (max(levels) + 1) + time for time in mark)) for mark in MARKS]
            for key, levels in self.samples.items()
            if key not in self.marks
        }
        if new:
            lines = [",".join(map(str, mark)) for marks in new.values() for mark in marks]
            (sheet := self.root / "marks.csv").write_text("\n".join(["trace_guid,start_s,end_s", *lines, ""]))
            done = run("annotate", sheet, "--kind", "zigzag", "--source", "panel", *self.database)
            assert done.exit_code == 0, done.output
            self.marks |= new
            self.marked_on |= {key: self.samples[key] for key in new}


def withdraw(trial, folder, random):
    """With two teams, the withdrawal reaches the database with the next delivery."""
    patients = {tracing for file in folder.files if file.kind == "lake" for tracing in file.tracings}
    need(len(mothers := sorted({*folder.births.given, *patients} - trial.site.withdrawn)) > 1)
    trial.site.withdrawn.add(mother := random.choice(mothers))
    database = ("--home", trial.root / "no home") if trial.delivered else trial.database
    trial.command("vault", "withdraw", "--mrn", mrn(mother), "--vault", trial.place.vault, *database)
    trial.withdrew = True
    return f"mother {mother}"


def ingest_old_delivery(trial, folder, random):
    """From another place, and perhaps with a file cut: it must undo nothing."""
    need(trial.deliveries)
    old = random.choice(trial.deliveries)
    copy = shutil.copytree(old, trial.root / f"copy{next(trial.serial)}")
    if damaged := sorted(copy.glob("tracings/*/*.parquet")) if random.random() < 0.5 else []:
        for path in damaged:
            path.write_bytes(path.read_bytes()[:-100])
    trial.command("ingest", copy, *trial.database, *QUICKLY, "--reread", exits=(0, 1) if damaged else (0,))
    trial.check()
    return old.name + ", cut" * bool(damaged)


def _differences(found, expected):
    wrong = {key: (found.get(key), expected.get(key)) for key in {*found, *expected}}
    wrong = {key: pair for key, pair in wrong.items() if pair[0] != pair[1]}
    for key, (one, other) in wrong.items():
        if isinstance(one, list) and set(one) != set(other):
            wrong[key] = sorted(set(one) - set(other)), sorted(set(other) - set(one))
    return wrong
