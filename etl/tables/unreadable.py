"""How reading a file fails."""

from ctgdb.errors import CtgdbError


class Unreadable(CtgdbError):
    """A file that cannot be parsed. `cause` is stored, so it never holds a file's name or a cell's text."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause, line)
        self.cause, self.line = cause, line

    def __str__(self) -> str:
        return self.cause if self.line is None else f"line {self.line}: {self.cause}"
