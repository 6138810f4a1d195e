"""The things that people do to their files between runs. Each changes the disk and the model alike.

A change takes the trial, a folder and a random generator. It returns what it did, or raises Unfit.
"""

import os
from dataclasses import replace
from pathlib import Path

from .model import SURNAME, File, touch, trace_id, weight

LEVELS = range(110, 170)


class Unfit(Exception):
    """The change cannot be made to this folder."""


def need(condition):
    if not condition:
        raise Unfit


def add(trial, folder, random):
    file = _new_file(trial, folder, random)
    file.write(folder.path)
    return f"{file.name} with {file.levels}"


def add_cut_then_whole(trial, folder, random):
    file = _new_file(trial, folder, random)
    file.write(folder.path)
    _cut(folder, file, empty=False)
    trial.ingest([folder])
    put_back(folder, file)
    return f"{file.name} with {file.levels}"


def move(trial, folder, random):
    """To another subfolder, or from one batch of an export to another with the same window."""
    need(file := _pick(random, folder, "whole"))
    alike = [f for f in trial.site.folders if (f.kind, f.window_hours) == ("export", folder.window_hours)]
    target = random.choice(alike) if folder.kind == "export" else folder
    name = f"{'tracings/' * (file.kind == 'ge')}box{next(trial.serial)}/{Path(file.name).name}"
    trial.due.append(target)
    return _move(folder, file, target, name)


def rename(trial, folder, random):
    need((file := _pick(random, folder, "whole")) and file.kind != "wfdb")
    if file.record:  # under another public name it is another record, and the first one stays
        folder.files.append(replace(file, state="gone"))
    return _move(folder, file, folder, file.name + "abcdefgh"[next(trial.serial) % 8])


def move_folder(trial, folder, random):
    folder.path = folder.path.rename(folder.path.with_name(f"moved{next(trial.serial)}"))
    return f"to {folder.path.name}"


def cut(trial, folder, random):
    need(file := _pick(random, folder, "whole"))
    _cut(folder, file, empty=(empty := random.random() < 0.3))
    return file.name + " to no bytes" * empty


def remove(trial, folder, random):
    need(sum(file.state == "whole" for file in folder.files) > 1 and (file := _pick(random, folder, "whole", "cut")))
    for path in file.paths(folder.path):
        path.unlink()
    file.state = "gone"
    return file.name


def restore(trial, folder, random):
    need(file := _pick(random, folder, "cut", "gone"))
    put_back(folder, file)
    return file.name


def correct(trial, folder, random):
    file = _pick(random, folder, "whole", "cut")
    need(file and not (file.kind == "lake" and file.tracings & _broken(folder, but=file)))
    key = random.choice(list(file.levels))
    file.levels = file.levels | {key: random.choice([level for level in LEVELS if level != file.levels[key]])}
    put_back(folder, file)
    return f"{file.name} to {file.levels}"


def save_again(trial, folder, random):
    """Other bytes, and the same samples."""
    need((file := _pick(random, folder, "whole")) and file.kind in ("ge", "plain"))
    (path,) = file.paths(folder.path)
    path.write_bytes(path.read_bytes().replace(b"\r", b"").replace(b"\n", b"\r\n"))
    touch(path)
    return file.name


def reread(trial, folder, random):
    trial.options.append("--reread")
    return "every file"


def map_names(trial, folder, random):
    need(folder.kind != "public")
    folder.maps_names = not folder.maps_names
    return str(folder.maps_names)


def change_window(trial, folder, random):
    """A window of one hour cuts some tracings, so the files that are not whole are put back first."""
    need(folder.kind == "export")
    old, folder.window_hours = folder.window_hours, random.choice(sorted({1, 48, 72} - {folder.window_hours}))
    for file in folder.files:
        if 1 in (old, folder.window_hours) and file.state != "whole":
            put_back(folder, file)
    return f"to {folder.window_hours} hours"


def correct_birth(trial, folder, random):
    need(mothers := sorted(folder.births.listed))
    minute, grams = folder.births.listed[mother := random.choice(mothers)]
    if folder.lists_weights and random.random() < 0.3:
        grams = weight(mother, (grams + 1) % 100)
    else:
        minute = (minute + random.randrange(1, 30)) % 30
    folder.births.edit({mother: (minute, grams)})
    return f"of mother {mother} to minute {minute}, {grams} g"


def add_late_birth(trial, folder, random):
    links = trial.site.links
    waiting = {links.get(t) for f, file in trial.site.files if f.kind == folder.kind for t in file.tracings}
    need(folder.kind in ("export", "lake") and (mothers := sorted(waiting & trial.unborn)))
    _add_birth(trial, folder, random, mother := random.choice(mothers))
    return f"of mother {mother}"


def drop_weights(trial, folder, random):
    need(folder.births.listed and folder.lists_weights)
    folder.lists_weights = False
    return "from the births table"


def shrink_births(trial, folder, random):
    need(len(folder.births.listed) > 1)
    folder.births.edit({}, [mother := random.choice(sorted(folder.births.listed))], folder.absent_rows)
    return f"by mother {mother}, absent_rows {folder.absent_rows}"


def roll_births(trial, folder, random):
    need(len(folder.births.listed) > 1)
    old, new = min(folder.births.listed), next(trial.numbers)
    _add_birth(trial, folder, random, new, dropped=[old])
    return f"from mother {old} to {new}, absent_rows {folder.absent_rows}"


def shrink_crosswalk(trial, folder, random):
    need(len(tracings := _linked(trial, folder)) > 1)
    folder.crosswalk.edit({}, [tracing := random.choice(tracings)], folder.absent_rows)
    return f"by tracing {tracing}, absent_rows {folder.absent_rows}"


def roll_crosswalk(trial, folder, random):
    need(len(tracings := _linked(trial, folder)) > 1)
    file = _new_file(trial, folder, random, dropped=tracings[:1])
    file.write(folder.path)
    return f"from tracing {tracings[0]} to {file.name}, absent_rows {folder.absent_rows}"


def correct_crosswalk(trial, folder, random):
    need((tracings := _linked(trial, folder)) and (mothers := _export_mothers(trial)))
    folder.crosswalk.edit(row := {random.choice(tracings): random.choice(mothers)})
    return f"to {row}"


def _new_file(trial, folder, random, dropped=()):
    number = next(trial.numbers)
    if folder.kind == "export":
        mothers = _export_mothers(trial)
        mother = random.choice(mothers) if mothers and random.random() < 0.25 else number
        folder.crosswalk.edit({number: mother}, dropped, folder.absent_rows)
        keys = [(number, minute) for minute in random.choice([[-2, -1], [-120, -1]])]
        kind, name = "ge", f"tracings/{trace_id(number)}"
    elif folder.kind == "public":
        mother, keys = None, [(number, -2), (number, -1)]
        names = [("plain", f"rec{number}"), ("plain", f"Inés {SURNAME} {number}"), ("wfdb", f"ctu{number}")]
        kind, name = names[len(folder.files) % len(names)]
    else:
        # Later rows of a patient who has lost a file would be a tracing of their own, which a clean ingest lacks.
        known = sorted({tracing for file in folder.files for tracing in file.tracings} - _broken(folder))
        mother, minute = number, len(folder.files) - 40
        keys = [(tracing, minute) for tracing in (*random.sample(known, min(2, len(known))), number)]
        kind, name = "lake", f"part{number}"
    if mother == number and folder.kind != "bare lake":
        trial.unborn.add(mother)
        if not folder.births.listed or random.random() < 0.75:
            _add_birth(trial, folder, random, mother)
    folder.files.append(file := File(kind, name, {key: random.choice(LEVELS) for key in keys}))
    return file


def _add_birth(trial, folder, random, mother, dropped=()):
    folder.births.edit({mother: (random.randrange(30), weight(mother, 0))}, dropped, folder.absent_rows)
    folder.lists_weights = True
    trial.unborn.discard(mother)


def _export_mothers(trial):
    listed = {mother for folder in trial.site.folders if folder.kind == "export" for mother in folder.births.listed}
    return sorted(listed - trial.site.withdrawn)


def _linked(trial, folder):
    return sorted(tracing for tracing, mother in folder.crosswalk.listed.items() if mother not in trial.site.withdrawn)


def _broken(folder, but=None):
    return {tracing for file in folder.files if file.state != "whole" and file is not but for tracing in file.tracings}


def _pick(random, folder, *states):
    files = [file for file in folder.files if file.state in states]
    return random.choice(files) if files else None


def _cut(folder, file, *, empty):
    path = file.paths(folder.path)[0]
    os.truncate(path, 0 if empty else 7 if file.kind == "plain" else path.stat().st_size - 301)  # 7: the header
    touch(path)
    file.state = "cut"


def put_back(folder, file):
    file.write(folder.path)
    file.state = "whole"


def _move(folder, file, target, name):
    old, before = file.name, file.paths(folder.path)
    file.name = name
    for source, path in zip(before, file.paths(target.path), strict=True):
        path.parent.mkdir(parents=True, exist_ok=True)
        source.rename(path)
    if target is not folder:
        folder.files.remove(file)
        target.files.append(file)
    return f"{old} to {target.path.name}/{name}"


OF_FILES = [add, add_cut_then_whole, move, rename, move_folder, cut, remove, restore, correct, save_again, reread]
OF_BIRTHS = [map_names, correct_birth, add_late_birth, drop_weights, shrink_births, roll_births]
OF_EXPORTS = [change_window, shrink_crosswalk, roll_crosswalk, correct_crosswalk]
