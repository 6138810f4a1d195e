"""Write docs/reference/checks.md from the checks that `ctgdb verify` runs."""

from pathlib import Path

from ctgdb.storage.verify.checks import read_checks
from ctgdb.storage.verify.files import INTACT, NO_ORPHANS

PAGE = Path(__file__).parents[1] / "docs/reference/checks.md"
INTRODUCTION = """\
# The checks of ctgdb verify

<!-- Written by tools/write_checks.py. -->

[Operations](../operations.md#checking-for-damage) says how to run them. Each check on rows is a query in `sql/checks/`
with a column `ok`. The limits of plausibility are ctgdb's own. Orphan files that an interrupted run left are only a
warning, and the next run removes them.

| Check | Rule | Counts | A failure is |
|---|---|---|---|
"""


def render() -> str:
    checks = sorted([INTACT, NO_ORPHANS, *read_checks()], key=lambda check: check.severity)
    return INTRODUCTION + "".join(f"| `{c.name}` | {c.rule} | {c.counts} | {c.severity} |\n" for c in checks)


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")
    print(f"Wrote {PAGE}")
