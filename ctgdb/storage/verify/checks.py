"""The data-quality checks of sql/checks.

A check is a query with one row for each thing checked and a boolean column `ok`, under a header of three comment
lines: `rule`, `counts` (what a row is) and `severity` (damage or warning). A row whose `ok` is NULL fails.
"""

import re
from dataclasses import dataclass

from ..connection import Connection
from ..upgrade.views import read_sql_files


@dataclass(frozen=True)
class Check:
    name: str
    rule: str
    counts: str
    severity: str  # damage: ctgdb would never have stored this. warning: it may be faithful to the source


@dataclass(frozen=True)
class Finding:
    check: Check
    failed: int
    checked: int

    @property
    def verdict(self) -> str:
        return self.check.severity if self.failed else "ok" if self.checked else "empty"


def read_checks() -> dict[Check, str]:
    """Each check, and its query."""
    header = re.compile(r"^-- (rule|counts|severity): (.+)$", re.MULTILINE)
    return {Check(name, **dict(header.findall(query))): query for name, query in read_sql_files("checks").items()}


def run_check(connection: Connection, check: Check, query: str) -> Finding:
    [(failed, checked)] = connection.execute(
        f"select count(*) filter (where ok is not true), count(*) from ({query}) c"
    )
    return Finding(check, failed, checked)


def offenders_query(query: str) -> str:
    return f"select * from ({query}) c where ok is not true order by 1, 2"
