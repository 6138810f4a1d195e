"""Choosing between this machine's cores and a cluster."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from .cluster import ClusterRunner
from .runner import LocalRunner, Runner, available_cores


def open_runner(jobs: int | None, scheduler: str | None, shared: Sequence[Path]) -> "closing[Runner]":
    """`shared` are the paths that a cluster's workers must be able to see."""
    return closing(ClusterRunner(scheduler, shared) if scheduler else LocalRunner(jobs or available_cores()))
