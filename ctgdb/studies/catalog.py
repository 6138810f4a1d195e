"""The studies that the command knows. Each is a module of published/, whose `design` names its options.

A module's `along` gives the windows of a tracing that its saved model scores.
"""

from importlib import import_module
from types import ModuleType

RULE_SOURCE = "rule"  # the --source of labels that are not annotations

STUDIES = {
    "acidemia": "Cord pH under a threshold, or a study group, from the last 30 minutes of FHR",
    "risk": "How early can acidosis or HIE be seen coming, from what was known at each epoch?",
    "fetal-state": "Normal, suspect or pathological, from the UCI table given by --data. Needs no database",
    "zigzag": "Is this two-minute window part of a zigzag episode?",
    "contractions": "Does a contraction peak in the middle of this window of UP?",
    "labor-stage": "Is this 30-minute segment the last before birth?",
    "apgar": "Apgar under 7 at five minutes, by stage of labor, with and without what is known before birth",
    "sax": "Clusters of the FHR at the end of the first stage, against cord pH",
}


def study_module(name: str) -> ModuleType:
    return import_module(f"ctgdb.studies.published.{name.replace('-', '_')}")
