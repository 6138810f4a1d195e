"""The version and settings of each stage, as patterns.processing records them.

Raise a stage's version with any change that alters its results: `ctgdb reprocess` then redoes it and what follows.
Refitting parameters needs no such step, since their digest is one of the settings.
"""

import hashlib
from functools import cache
from importlib.resources import files
from typing import Any

from ctgdb.vocabulary import EPOCH_S, MIN_USABLE_SAMPLES

VERSIONS = {"raw": 1, "combined": 1, "repaired": 1, "patterns": 1, "features": 1}


@cache
def stage_settings(stage: str) -> dict[str, Any]:
    """The settings of a stage after raw, whose one setting, the window, is the source's."""
    settings: dict[str, dict[str, Any]] = {
        "repaired": {"parameters": _digests("false_signal", "baseline")},
        "patterns": {"parameters": _digests("events")},
        "features": {"epoch_s": EPOCH_S, "min_usable_samples": MIN_USABLE_SAMPLES},
    }
    return settings.get(stage, {})


def _digests(*prefixes: str) -> dict[str, str]:
    return {
        file.name: hashlib.sha256(file.read_bytes()).hexdigest()[:12]
        for file in sorted((files("ctgdb.analysis") / "parameters").iterdir(), key=lambda file: file.name)
        if file.name.startswith(prefixes)
    }
