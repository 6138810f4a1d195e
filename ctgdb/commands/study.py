"""`ctgdb study`."""

from dataclasses import replace
from importlib import import_module
from inspect import signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import CtgdbError
from ..studies.catalog import STUDIES
from .options import HomeOption, UrlOption

if TYPE_CHECKING:
    from ..studies import Design

app = typer.Typer(help="Run a published study, with cross-validation.", no_args_is_help=True)


@app.command("list")
def list_studies() -> None:
    """Name the studies."""
    width = max(map(len, STUDIES))
    for name, description in STUDIES.items():
        print(f"{name:{width}}  {description}")


@app.command()
def run(
    name: Annotated[str, typer.Argument(metavar="NAME", help=f"One of {', '.join(STUDIES)}.")],
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Gets results.json, the predictions and report.html.")],
    shuffle_labels: Annotated[bool, typer.Option("--shuffle-labels", help="Show the level of chance.")] = False,
    seed: Annotated[int, typer.Option(min=0, help="Decides the folds, the models' chance and the bootstrap.")] = 0,
    model: Annotated[
        str | None, typer.Option(help="Only this one: logistic, svm, forest, tree, knn or 1nn. Not for sax.")
    ] = None,
    max_tracings: Annotated[int | None, typer.Option(min=1, help="Use a sample of a large database.")] = None,
    ph: Annotated[float | None, typer.Option(help="acidemia, sax: a case's cord pH is under this. [7.05]")] = None,
    group: Annotated[
        list[str] | None, typer.Option(help="acidemia: a case is in this study group instead. May be repeated.")
    ] = None,
    features: Annotated[str | None, typer.Option(help="acidemia: deepctg, missouri or epoch. [deepctg]")] = None,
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
        "max_tracings": max_tracings,
        "ph": ph,
        "group": group or None,
        "features": features,
        "minutes": minutes,
        "best": best,
        "data": data,
        "source": source,
        "clusters": clusters,
        "distance": distance,
    }
    runner.check_folder(out.expanduser())
    design = _design(name, {key: value for key, value in options.items() if value is not None}, home, url)
    summary = runner.run(design, out, seed=seed, shuffle_labels=shuffle_labels)
    width = max(len(trial["trial"]) for trial in summary["trials"])
    for trial in summary["trials"]:
        (low, high), counts = trial["auc_interval"], trial["counts"]
        sizes = " + ".join(f"{count:,}" for count in counts["examples_by_class"])
        print(f"{trial['trial']:{width}}  AUC {trial['auc']:.3f} ({low:.3f} to {high:.3f})  {sizes} examples")
    for note in summary["notes"]:
        print(f"Note: {note}")
    print(f"The report is {out / 'report.html'}.")


def _design(name: str, given: dict[str, Any], home: Path | None, url: str | None) -> "Design":
    """The study's design, with every option's value among its settings."""
    from ..repository import connect

    make = import_module(f"ctgdb.studies.published.{name.replace('-', '_')}").design
    parameters = signature(make).parameters
    defaults = {key: parameter.default for key, parameter in parameters.items() if key != "db"}
    if foreign := [key for key in given if key not in defaults]:
        raise CtgdbError(f"{name} does not take {_flags(foreign)}. Its own options are {_flags(list(defaults))}.")
    if "db" in parameters:
        with connect(home, url) as db:
            design: Design = make(db, **given)
    else:
        design = make(**given)
    return replace(design, settings={**defaults, **given, **design.settings})


def _flags(keys: list[str]) -> str:
    return ", ".join(f"--{key.replace('_', '-')}" for key in keys)
