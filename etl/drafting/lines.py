"""The lines of a draft, and how they are written as TOML."""

import json
import re
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field

from ..settings import DateOrder, name_key

MARK = "CHECK"
Value = str | int | list[str] | Mapping[str, str | int]


@dataclass(frozen=True)
class Line:
    """A setting. One with a `doubt` is a guess, and is written as a comment."""

    key: str
    value: Value
    doubt: str = ""

    def __str__(self) -> str:
        text = f"{_key(self.key)} = {_value(self.value)}"
        return f"# {text}  # {MARK}: {self.doubt}" if self.doubt else text


@dataclass
class Section:
    """A [tables.KIND] section with its subsections. The first line for a key stands."""

    kind: str
    settings: dict[str, Line] = field(default_factory=dict)
    columns: dict[str, Line] = field(default_factory=dict)
    values: dict[str, dict[str, Line]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    date_orders: set[DateOrder] = field(default_factory=set)

    def set(self, line: Line) -> None:
        self.settings.setdefault(line.key, line)

    def map(self, header: str, target: str, unit: str | None = None, doubt: str = "") -> None:
        value: Value = {"column": target, "unit": unit} if unit else target
        self.columns.setdefault(name_key(header), Line(header, value, doubt))

    def translate(self, column: str, line: Line) -> None:
        self.values.setdefault(column, {}).setdefault(name_key(line.key), line)

    def __str__(self) -> str:
        head = f"tables.{self.kind}"
        blocks = [[f"[{head}]", *map(str, self.settings.values()), *map(comment, dict.fromkeys(self.notes))]]
        if self.columns:
            blocks.append([f"[{head}.columns]", *map(str, self.columns.values())])
        blocks += [[f"[{head}.values.{name}]", *map(str, lines.values())] for name, lines in self.values.items()]
        return "\n\n".join(map("\n".join, blocks))


def comment(text: str) -> str:
    """Any text as comment lines, which no character in it can end."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return textwrap.fill(printable, 118, initial_indent="# ", subsequent_indent="#   ", break_on_hyphens=False)


def _key(text: str) -> str:
    return text if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", text) else _value(text)


def _value(value: Value) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {_value(text)}" for key, text in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
