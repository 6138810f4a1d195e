"""Run every study on the public data, with real and with shuffled labels, and write the manual's tables.

    python benchmarks/studies.py CTU_UHB_FOLDER CTG.xls WORK_FOLDER [--only TABLE]...

The work folder gets a home and each run's results. A finished run is kept, so delete its folder to repeat it, and
the whole work folder after a change to the detectors. The networks need the extra `neural`.
"""

import argparse
import json
import re
import subprocess
import sys
import time
from dataclasses import dataclass, replace
from pathlib import Path

from ctgdb import studies
from ctgdb.commands.study import make_design
from ctgdb.studies.published.clustering import METHODS, REPRESENTATIONS

PAGE = Path(__file__).parents[1] / "docs/reference/study-results.md"
TITLES = {"auc": "AUC", "f1": "F1", "accuracy": "Accuracy", "sensitivity": "Sensitivity", "specificity": "Specificity"}


@dataclass(frozen=True)
class Run:
    """A study with its options, and the trials to show with their published figures. The trial "" is the headline."""

    study: str
    options: dict
    published: dict[str, str]

    @property
    def flags(self) -> str:
        lists = {name: value if isinstance(value, list) else [value] for name, value in self.options.items()}
        return " ".join(f"--{name.replace('_', '-')} {value}" for name, values in lists.items() for value in values)

    def folder(self, work: Path) -> Path:
        return work / re.sub(r"[ -]+", "-", f"{self.study} {self.flags}".strip())


def raw(study: str, model: str, published: str, **options) -> Run:
    inputs = {} if model.startswith("cnn") and study != "apgar" else {"inputs": ["signals"]}
    late = {"segments": ["late"]} if study == "apgar" else {}
    return Run(study, {"model": model, **options, **inputs, **late}, {"": published})


DEEPCTG = "logistic, DeepCTG features"
RISK_TRIALS = ("signals and clinical data", "signals alone", "clinical data alone", "signal loss alone", "FIGO class")
APGAR_SETS = ("late", "early", "first active", "first active by rule", "any")
APGAR_TREE = {  # the published F1 of each set, by inputs
    ("signals",): ("0.038", "0.037", "0.031", "0.031", "0.033"),
    ("rate", "history"): ("0.053", "0.051", "0.037", "0.037", "0.040"),
}
SAX_PUBLISHED = {6: "0.636 and 0.711; also 0.714, with no specificity", 2: "0.587 and 0.694"}

# Each table's figures and runs. A figure with a share is what it would be with that share of cases, the paper's.
# The networks' epochs and samples are what a part of one core can afford.
TABLES = {
    "acidemia": (
        ("auc", ("accuracy", 0.5)),
        [
            Run("acidemia", {}, {"": "AUC 0.74", f"{DEEPCTG}, gaps bridged": "", f"{DEEPCTG}, gaps left open": ""}),
            Run(
                "acidemia",
                {"features": "literature"},
                {
                    "": "AUC 0.79 (0.71 to 0.87)",
                    "logistic, measures from the literature and history": "AUC 0.84, trained on 9,887 other births",
                },
            ),
            Run("acidemia", {"features": "missouri", "ph": 7.2, "model": "svm"}, {"": "Accuracy 0.72, on 9 + 9"}),
            Run("acidemia", {"features": "missouri", "ph": 7.2, "model": "forest"}, {"": "Accuracy 0.67, on 9 + 9"}),
        ],
    ),
    "risk": (("auc", "sensitivity", "specificity"), [Run("risk", {}, dict.fromkeys(RISK_TRIALS, ""))]),
    "fetal-state": (
        ("auc", "accuracy"),
        [
            Run(
                "fetal-state",
                {},
                {
                    "three classes, forest, all features": "0.973",
                    "three classes, forest, best 16 features": "0.997",
                    "three classes, svm, all features": "0.981",
                    "three classes, svm, best 16 features": "0.999",
                    "two classes, forest, all features": "0.998",
                    "two classes, forest, best 16 features": "0.998",
                    "two classes, svm, all features": "0.985",
                    "two classes, svm, best 16 features": "0.990",
                },
            )
        ],
    ),
    "zigzag": (
        ("auc", "f1", ("f1", 0.0082)),
        [
            Run(
                "zigzag",
                {},
                {
                    "forest, base features": "0.904 and 0.07; tuned by F1, 0.911 and 0.14",
                    "svm, base features": "0.904 and 0.07; tuned by F1, 0.903 and 0.07",
                    "knn, base features": "0.798 and 0.05; tuned by F1, 0.621 and 0.23",
                    "forest, spectral features": "Tuned by F1, 0.792 and 0.06",
                },
            )
        ],
    ),
    "contractions": (
        ("auc", "f1"),
        [
            raw("contractions", "svm", "0.798"),
            raw("contractions", "1nn", "0.947"),
            raw("contractions", "tree", "0.918"),
            raw("contractions", "cnn-small", "0.879", epochs=5),
            raw("contractions", "cnn-medium", "0.911", epochs=1),
            raw("contractions", "cnn-large", "0.931", epochs=1),
        ],
    ),
    "contractions-default": (
        ("auc", "f1"),
        [Run("contractions", {}, dict.fromkeys(("1nn", "tree", "forest", "ctgdb's detector"), ""))],
    ),
    "labor-stage": (("auc", "f1"), [Run("labor-stage", {}, dict.fromkeys(("tree", "knn", "svm"), ""))]),
    "labor-stage-raw": (
        ("auc", ("f1", 0.5)),
        [
            raw("labor-stage", "svm", "0.665"),
            raw("labor-stage", "1nn", "0.685"),
            raw("labor-stage", "tree", "0.770"),
            raw("labor-stage", "cnn-small", "0.549 on 1,000 segments; none on all", epochs=3),
            raw("labor-stage", "cnn-medium", "0.725", epochs=2, max_tracings=150),
            raw("labor-stage", "cnn-large", "0.785", epochs=2, max_tracings=150),
        ],
    ),
    "apgar": (
        ("auc", "f1"),
        [
            Run(
                "apgar",
                {},
                dict.fromkeys(
                    [
                        *(f"{name} segments{more}" for name in APGAR_SETS for more in ("", " and history")),
                        "history alone",
                    ],
                    "",
                ),
            ),
            Run("apgar", {"model": "logistic", "segments": ["late"]}, {"late segments": ""}),
        ],
    ),
    "apgar-sets": (
        ("auc", ("f1", 0.016)),
        [
            Run(
                "apgar",
                {"inputs": list(inputs)},
                {f"{name} segments": f1 for name, f1 in zip(APGAR_SETS, f1s, strict=True)},
            )
            for inputs, f1s in APGAR_TREE.items()
        ],
    ),
    "apgar-raw": (
        ("auc", "sensitivity", "specificity", ("f1", 0.016)),
        [
            raw("apgar", "svm", "0.51, 0.48 and 0.029"),
            raw("apgar", "1nn", "0.64, 0.52 and 0.041"),
            raw("apgar", "tree", "0.60, 0.53 and 0.038"),
            raw("apgar", "cnn-small", "0.61, 0.48 and 0.035", epochs=20),
            raw("apgar", "cnn-medium", "0.56, 0.56 and 0.038", epochs=5),
            raw("apgar", "cnn-large", "0.55, 0.60 and 0.041", epochs=3),
        ],
    ),
    "sax": (
        ("auc", "sensitivity", "specificity"),
        [
            Run(
                "sax",
                {"clusters": count},
                {f"{kind}, {method}, {count} clusters": "" for kind in REPRESENTATIONS for method in METHODS},
            )
            for count in SAX_PUBLISHED
        ],
    ),
}


def results(run: Run, work: Path, uci: Path) -> list[dict]:
    """The results.json of real labels, and of shuffled ones."""
    folders = [run.folder(work) / labels for labels in ("real", "shuffled")]
    if not all((folder / "results.json").exists() for folder in folders):
        started = time.process_time()
        data = {"data": uci} if run.study == "fetal-state" else {}
        design = make_design(run.study, run.options | data, work / "home", None)
        shown = [design.trials[0], *(trial for trial in design.trials[1:] if trial.name in run.published)]
        studies.run(replace(design, trials=shown), folders[0])
        studies.run(replace(design, trials=shown, exhibits=None), folders[1], shuffle_labels=True)
        print(f"{run.study} {run.flags}: {time.process_time() - started:.0f} CPU seconds", flush=True)
    return [json.loads((folder / "results.json").read_text()) for folder in folders]


def figure(trial: dict, key: str, *, interval: bool) -> str:
    digits = 3 if key == "accuracy" else 2
    low, high = trial[f"{key}_interval"]
    return f"{trial[key]:.{digits}f}" + f" ({low:.{digits}f} to {high:.{digits}f})" * interval


def at_share(trial: dict, key: str, share: float) -> float:
    """The F1 or accuracy that the trial's sensitivity and specificity give where this share are cases."""
    hits, false_alarms = share * trial["sensitivity"], (1 - share) * (1 - trial["specificity"])
    return 2 * hits / (share + hits + false_alarms) if key == "f1" else hits + 1 - share - false_alarms


def cell(trial: dict, key: str | tuple[str, float], *, interval: bool) -> tuple[str, str]:
    """A column's title, and the trial's figure in it."""
    if isinstance(key, str):
        return TITLES[key], figure(trial, key, interval=interval)
    return f"{TITLES[key[0]]} at {100 * key[1]:g}% cases", f"{at_share(trial, *key):.3f}"


def rows(run: Run, keys: tuple, real: dict, shuffled: dict) -> list[dict[str, str]]:
    found, flags = [], f"`{run.flags}`" if run.flags and run.study != "sax" else ""
    for name, published in run.published.items():
        trial, chance = ({it["trial"]: it for it in each["trials"]}[name or real["trial"]] for each in (real, shuffled))
        found.append(
            {
                "Run": ": ".join(filter(None, (flags, name))) or "The default",
                "Examples": " + ".join(f"{count:,}" for count in trial["counts"]["examples_by_class"][::-1]),
                "Shuffled AUC": figure(chance, "auc", interval=True),
                **dict(cell(trial, key, interval=key == "auc" or len(keys) < 3) for key in keys),
                "Published": published,
            }
        )
    return found


def same_births_row(real: dict) -> dict[str, str]:
    [rates] = real["tables"]["same_data"]
    figures = {TITLES[key]: f"{rate:.3f}" for key, rate in rates.items()}
    return {"Run": real["trial"], **figures, "Published": SAX_PUBLISHED[real["settings"]["clusters"]]}


def lead_rows(real: dict) -> list[dict[str, str]]:
    by_trial: dict[str, dict[str, str]] = {}
    for lead in real["tables"]["lead_time"]:
        start = {"Trial": lead["trial"], "Healthy labors that ever alarm": f"{lead['controls_ever_alarmed']:.1%}"}
        title = f"{lead['lead_min']} minutes before" if lead["lead_min"] else "By birth"
        cell = f"{lead['sensitivity']:.2f} ({lead['low']:.2f} to {lead['high']:.2f})"
        by_trial.setdefault(lead["trial"], start)[title] = cell
    return list(by_trial.values())


def calibration_rows(real: dict) -> list[dict[str, str]]:
    fifths = list(enumerate(real["tables"]["calibration"], 1))
    return [
        {"Fifth of the epochs": kind.capitalize(), **{str(number): f"{fifth[kind]:.3f}" for number, fifth in fifths}}
        for kind in ("predicted", "observed")
    ]


def write_table(name: str, table: list[dict[str, str]]) -> None:
    """Replace the table that follows the page's marker. A column with nothing in it is left out."""
    titles = [title for title in table[0] if any(row[title] for row in table)]
    lines = [
        f"| {' | '.join(cells)} |\n"
        for cells in (titles, *([row[title] or "None" for title in titles] for row in table))
    ]
    lines.insert(1, "|---" * len(titles) + "|\n")
    text, count = re.subn(rf"(<!-- table: {name} -->\n)(\|.*\n)*", lambda it: it[1] + "".join(lines), PAGE.read_text())
    if count != 1:
        sys.exit(f"{PAGE} needs one marker for the table {name}.")
    PAGE.write_text(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("ctu", type=Path, help="the .hea and .dat files of CTU-UHB")
    parser.add_argument("uci", type=Path, help="CTG.xls of the UCI Cardiotocography data set")
    parser.add_argument("work", type=Path, help="gets a home, and each run's results")
    parser.add_argument("--only", action="append", choices=list(TABLES), help="only this table; may be repeated")
    given = parser.parse_args()
    ingest = [Path(sys.executable).with_name("ctgdb"), "ingest", given.ctu, "--through", "patterns", "--jobs", "1"]
    subprocess.run([*ingest, "--home", given.work / "home"], check=True)

    for name in given.only or TABLES:
        keys, runs = TABLES[name]
        outcomes = [(run, results(run, given.work, given.uci)) for run in runs]
        write_table(name, [row for run, both in outcomes for row in rows(run, keys, *both)])
        if name == "risk":
            [(_, (real, _))] = outcomes
            write_table("lead-time", lead_rows(real))
            write_table("calibration", calibration_rows(real))
        if name == "sax":
            write_table("sax-same-births", [same_births_row(real) for _, (real, _) in outcomes])


if __name__ == "__main__":
    main()
