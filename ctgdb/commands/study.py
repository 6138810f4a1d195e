"""`ctgdb study`."""

import dataclasses
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from inspect import signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import CtgdbError
from ..studies.catalog import STUDIES, study_module
from .options import CohortOption, HomeOption, UrlOption

if TYPE_CHECKING:
    from ..studies import Design

app = typer.Typer(help="Run a study with cross-validation, and apply its model.", no_args_is_help=True)


@app.command("list")
def list_studies() -> None:
    """Name the studies."""
    width = max(map(len, STUDIES))
    for name, description in STUDIES.items():
        print(f"{name:{width}}  {description}")


@app.command()
def run(
    name: Annotated[str, typer.Argument(metavar="NAME", help=f"One of {', '.join(STUDIES)}.")],
    out: Annotated[
        Path, typer.Option(metavar="FOLDER", help="Gets results.json, the predictions, the model and report.html.")
    ],
    shuffle_labels: Annotated[bool, typer.Option("--shuffle-labels", help="Show the level of chance.")] = False,
    seed: Annotated[int, typer.Option(min=0, help="Decides the folds, the models' chance and the bootstrap.")] = 0,
    model: Annotated[
        str | None,
        typer.Option(help="Only this one: logistic, svm, forest, tree, knn, 1nn, cnn-small, cnn-medium or cnn-large."),
    ] = None,
    inputs: Annotated[
        list[str] | None,
        typer.Option(
            help="contractions, labor-stage, apgar: read raw signals. The last two can add scaled, rate, peaks, "
            "history or one of its columns. May be repeated."
        ),
    ] = None,
    epochs: Annotated[int | None, typer.Option(min=1, help="A network's passes over its training set. [100]")] = None,
    segments: Annotated[
        list[str] | None, typer.Option(help="apgar: only this set, such as late or early. May be repeated.")
    ] = None,
    cohort: CohortOption = None,
    max_tracings: Annotated[int | None, typer.Option(min=1, help="Use a sample of a large database.")] = None,
    ph: Annotated[float | None, typer.Option(help="acidemia, risk, sax: a case's cord pH is under this.")] = None,
    group: Annotated[
        list[str] | None, typer.Option(help="acidemia, risk: a case is in this study group. May be repeated.")
    ] = None,
    alarm_share: Annotated[
        float | None, typer.Option(help="risk: the share of healthy labors that may ever alarm. [0.1]")
    ] = None,
    by_site: Annotated[bool, typer.Option("--by-site", help="risk: validate on each site, left out in turn.")] = False,
    features: Annotated[
        str | None, typer.Option(help="acidemia: deepctg, literature, missouri or epoch. [deepctg]")
    ] = None,
    minutes: Annotated[int | None, typer.Option(min=5, max=720, help="acidemia: how much FHR to use. [30]")] = None,
    best: Annotated[int | None, typer.Option(min=1, help="acidemia, fetal-state: keep this many features.")] = None,
    data: Annotated[Path | None, typer.Option(metavar="FILE", help="fetal-state: the UCI table, Excel or CSV.")] = None,
    source: Annotated[str | None, typer.Option(help="zigzag, contractions: whose annotations, or rule.")] = None,
    clusters: Annotated[int | None, typer.Option(min=2, max=20, help="sax: only this many. [6 and 2]")] = None,
    distance: Annotated[str | None, typer.Option(help="sax: euclidean or correlation. [euclidean]")] = None,
    home: HomeOption = None,
    url: UrlOption = None,
) -> None:
    """Run a study, and write its results to a folder."""
    from ..repository.arguments import one_word

    one_word(name, STUDIES, "study")

    from ..studies.core import runner

    options = {
        "model": model,
        "inputs": inputs or None,
        "epochs": epochs,
        "segments": segments or None,
        "cohort": cohort,
        "max_tracings": max_tracings,
        "ph": ph,
        "group": group or None,
        "alarm_share": alarm_share,
        "by_site": by_site or None,
        "features": features,
        "minutes": minutes,
        "best": best,
        "data": data,
        "source": source,
        "clusters": clusters,
        "distance": distance,
    }
    runner.check_folder(out.expanduser())
    design = make_design(name, {key: value for key, value in options.items() if value is not None}, home, url)
    summary = runner.run(design, out, seed=seed, shuffle_labels=shuffle_labels, save_model=True)
    width = max(len(trial["trial"]) for trial in summary["trials"])
    for trial in summary["trials"]:
        (low, high), counts = trial["auc_interval"], trial["counts"]
        sizes = " + ".join(f"{count:,}" for count in counts["examples_by_class"])
        print(f"{trial['trial']:{width}}  AUC {trial['auc']:.3f} ({low:.3f} to {high:.3f})  {sizes} examples")
    for note in summary["notes"]:
        print(f"Note: {note}")
    print(f"The report is {out / 'report.html'}.")


@app.command()
def apply(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="The --out of a run, which holds model.skops.")],
    tracings: Annotated[
        list[str] | None, typer.Argument(metavar="[TRACING]...", help="GUIDs or source records. By default, all.")
    ] = None,
    cohort: CohortOption = None,
    name: Annotated[
        str | None, typer.Option(help="The model's name in patterns.score. By default, the folder's.")
    ] = None,
    replace: Annotated[bool, typer.Option("--replace", help="First delete all the scores under that name.")] = False,
    home: HomeOption = None,
    url: UrlOption = None,
) -> None:
    """Run a saved model along tracings, and store its scores in patterns.score."""
    from ..repository import connect
    from ..studies.apply import apply

    if tracings and cohort is not None:
        raise CtgdbError("Name tracings or give --cohort, not both.")
    with connect(home, url, write=True) as db, _warnings_as_notes():
        chosen = tracings or None if cohort is None else db.cohort(cohort)
        done = apply(db, folder, chosen, name=name, replace=replace)
    print(f"Stored {done.scores:,} scores of {done.tracings:,} tracings in patterns.score, as the model {done.name!r}.")
    print(f"Tracings that it was trained on, whose scores are marked trained_on: {done.trained_on:,}.")
    if done.unscored:
        print(f"Tracings with no window that it can read: {done.unscored:,}.")
    for note in done.notes:
        print(f"Note: {note}")


@contextmanager
def _warnings_as_notes() -> Iterator[None]:
    """A saved cohort warns if its members have changed, and a command's user needs no line of our source with that."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_: print(f"note: {message}", file=sys.stderr)
        yield


def make_design(name: str, given: dict[str, Any], home: Path | None, url: str | None) -> "Design":
    """The study's design, with every option's value among its settings."""
    from ..repository import connect

    make = study_module(name).design
    parameters = signature(make).parameters
    defaults = {key: parameter.default for key, parameter in parameters.items() if key != "db"}
    if foreign := [key for key in given if key not in defaults]:
        raise CtgdbError(f"{name} does not take {_flags(foreign)}. Its own options are {_flags(list(defaults))}.")
    if "db" in parameters:
        with connect(home, url) as db, _warnings_as_notes():
            design: Design = make(db, **given)
    else:
        design = make(**given)
    return dataclasses.replace(design, settings={**defaults, **given, **design.settings})


def _flags(keys: list[str]) -> str:
    return ", ".join(f"--{key.replace('_', '-')}" for key in keys)
