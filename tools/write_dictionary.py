"""Rewrite docs/dictionary.md from a freshly migrated database: python tools/write_dictionary.py"""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ctgdb.storage.catalog import Relation, read_catalog
from ctgdb.storage.store import Store, open_store
from ctgdb.vocabulary import SCHEMAS

PAGE = Path(__file__).parents[1] / "docs" / "dictionary.md"
INTRODUCTION = """# Data dictionary

Every table and view, with the comments that the database itself holds. `python tools/write_dictionary.py` writes this
page, so change the comments in `ctgdb/schema/`, `ctgdb/early/` or `sql/views/` and run it again.

Times are seconds from birth, negative before it. A unit is the suffix of its column's name. Primary keys are bold.
The diagrams show only linked tables and their keys.
"""
SHORT_TYPES = {"double precision": "float8"}  # Mermaid allows no space in a type


def render(store: Store) -> str:
    with store.connect() as connection:
        relations = list(read_catalog(connection).values())
    schemas = {schema: [r for r in relations if r.name.startswith(f"{schema}.")] for schema in SCHEMAS}
    lines = [INTRODUCTION, "| schema | tables | views |", "|---|---|---|"]
    for schema, own in schemas.items():
        tables, views = (", ".join(link(r) for r in own if r.is_view == wanted) for wanted in (False, True))
        lines.append(f"| [{schema}](#{schema}) | {tables} | {views} |")
    for schema, own in schemas.items():
        lines += ["", f"## {schema}", "", *diagram([relation for relation in own if not relation.is_view])]
        for relation in own:
            lines += section(relation)
    return "\n".join(lines) + "\n"


def link(relation: Relation) -> str:
    return f"[{relation.name.partition('.')[2]}](#{relation.name.replace('.', '')})"


def diagram(tables: list[Relation]) -> Iterator[str]:
    """The tables that refer to another or are referred to."""
    yield from ("```mermaid", "erDiagram", "    direction LR")
    parents = {column.parent for table in tables for column in table.columns}
    for table in tables:
        references = {column.parent: column for column in table.columns if column.parent}
        if not references and table.name not in parents:
            continue
        yield f'    "{table.name}" {{'
        for column in table.columns:
            if marks := ["PK"] * column.is_key + ["FK"] * bool(column.parent):
                yield f"        {SHORT_TYPES.get(column.type, column.type)} {column.name} {', '.join(marks)}"
        yield "    }"
        for parent, column in references.items():
            is_only_key = [other for other in table.columns if other.is_key] == [column]
            ends = f"{'|o' if column.nullable else '||'}--{'o|' if is_only_key else 'o{'}"
            yield f'    "{parent}" {ends} "{table.name}" : ""'
    yield "```"


def section(relation: Relation) -> Iterator[str]:
    yield from ("", f"### {relation.name}", "", f"{'A view. ' * relation.is_view}{as_markdown(relation.comment)}", "")
    yield from ("| column | type | meaning |", "|---|---|---|")
    for column in relation.columns:
        name = f"**`{column.name}`**" if column.is_key else f"`{column.name}`"
        yield f"| {name} | {column.type} | {as_markdown(column.comment)} |"


def as_markdown(text: str) -> str:
    return text.translate({ord(mark): f"\\{mark}" for mark in "|*<"})


def main() -> None:
    os.environ.pop("CTGDB_URL", None)  # never the developer's own database
    with tempfile.TemporaryDirectory() as folder:
        with open_store(Path(folder, "home"), access="create") as store:
            PAGE.write_text(render(store), encoding="utf-8")
        assert store.server
        store.server.stop(force=True)
    print(f"Wrote {PAGE}")


if __name__ == "__main__":
    main()
