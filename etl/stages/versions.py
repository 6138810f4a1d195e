"""The version and settings of each stage, by its name."""

from typing import Any

from .catalog import STAGES, stage_named

VERSIONS = {stage.name: stage.version for stage in STAGES}


def stage_settings(stage: str) -> dict[str, Any]:
    return stage_named(stage).settings()
