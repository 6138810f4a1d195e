"""The tables that end docs/reference/clinical-columns.md. Run this file to bring the page up to date."""

from pathlib import Path

from ctgdb.early.tables import DECLARATIONS

PAGE = Path(__file__).parents[2] / "docs/reference/clinical-columns.md"
MARK = "<!-- Generated from here on by: python tests/support/clinical_columns.py -->\n"


def current_page():
    lines = []
    for table in DECLARATIONS.values():
        lines += ["", f"### {table.name}", "", f"{table.meaning}.", ""]
        lines += ["| column | stored as | meaning | allowed |", "|---|---|---|---|"]
        for field in table.fields:
            names = " or ".join(f"`{name}`" for name in (field.source, field.negated_header) if name)
            stored = f"`{field.name}`" if field.name != field.source else ""
            lines.append(f"| {names}{' (required)' * field.required} | {stored} | {field.meaning} | {field.allowed} |")
    return PAGE.read_text("utf-8").partition(MARK)[0] + MARK + "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(current_page(), "utf-8")
