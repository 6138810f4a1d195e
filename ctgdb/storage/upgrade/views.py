"""The views of sql/views, in the order that they can be created."""

import hashlib
import re
from graphlib import TopologicalSorter
from importlib.resources import files

from ..statements import without_text


def read_sql_files(folder: str) -> dict[str, str]:
    """The SQL files that ship in one folder of ctgdb.sql, by name without the suffix."""
    root = files("ctgdb.sql") / folder
    found = sorted(root.iterdir(), key=lambda file: file.name) if root.is_dir() else []
    return {file.name[:-4]: file.read_text("utf-8") for file in found if file.name.endswith(".sql")}


def digest(views: dict[str, str]) -> str:
    return hashlib.sha256("\0".join(views.values()).encode()).hexdigest()


def in_dependency_order(views: dict[str, str]) -> list[str]:
    """The names, each after those of the views that its definition reads."""
    reads = {name: set(re.findall(r"(?=\b(\w+\.\w+))", without_text(sql))) for name, sql in views.items()}
    graph = {name: sorted((reads[name] & views.keys()) - {name}) for name in views}
    return list(TopologicalSorter(graph).static_order())
