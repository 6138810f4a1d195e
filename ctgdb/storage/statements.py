"""Just enough of SQL's lexical rules to tell code from comments and quoted text."""

import re

_TEXT = re.compile(
    r"""
      (?P<comment> --[^\n]* | /\* (?: /\*.*?\*/ | . )*? \*/ )
    | (?<![\w$]) [eE]' (?: [^'\\] | \\. | '' )* '
    | '[^']*'
    | "[^"]*"
    | (?<![\w$]) (?P<tag> \$ (?:[^\W\d]\w*)? \$ ) .*? (?P=tag)
    """,
    re.VERBOSE | re.DOTALL,
)


def without_text(sql: str) -> str:
    """The same length of SQL, with comments blanked and quoted text struck out."""
    return _TEXT.sub(lambda found: (" " if found["comment"] else "?") * len(found[0]), sql)


def comment_offsets(sql: str) -> list[int]:
    """Where each comment starts."""
    return [found.start() for found in _TEXT.finditer(sql) if found["comment"]]


def split_statements(sql: str) -> list[str]:
    """The statements of a script, without their semicolons, leaving out those that are only a comment."""
    return [sql[found.start() : found.end()] for found in re.finditer(r"[^;\s][^;]*", without_text(sql))]
