"""Self-contained HTML pages. All text is escaped, and the browser is told to fetch nothing."""

import base64
import io
from collections.abc import Iterable
from html import escape
from importlib.resources import files
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import __version__
from .output import write_file

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

DISCLAIMER = "For research only. Not for patient care."
MISSING = "\N{EN DASH}"
FIGURE_DPI = 144  # sharp on a dense screen, as a CSS inch has 96 pixels
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'"


def asset(package: str, name: str) -> str:
    """A stylesheet or script that ships in the folder of a package."""
    return (files(package) / name).read_text("utf-8")


def document(title: str, body: str, style: str = "", *, fetches: bool = False) -> str:
    """A whole page around `body`, which is markup. `style` adds to the common stylesheet.

    A page that `fetches` may ask the server that it came from, and no other.
    """
    policy = _POLICY + "; connect-src 'self'" * fetches
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<title>{escape(title)}</title>\n<link rel="icon" href="data:,">\n'
        f"<style>\n{asset(__package__, 'page.css')}{style}</style>\n</head>\n<body>\n{body}\n</body>\n</html>\n"
    )


class Page:
    """A page of headings, paragraphs, tables and figures, in the order that they are added."""

    def __init__(self, title: str) -> None:
        self._title = title
        self._parts = [f"<h1>{escape(title)}</h1>"]

    def heading(self, text: str, level: int = 2) -> None:
        self._parts.append(f"<h{level:d}>{escape(text)}</h{level:d}>")

    def paragraph(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def note(self, text: str) -> None:
        """A caveat that stands out."""
        self._parts.append(f'<p class="note">{escape(text)}</p>')

    def bullets(self, items: Iterable[str]) -> None:
        self._parts.append(f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ul>")

    def table(self, frame: "pd.DataFrame", caption: str = "", *, decimals: int = 2, total: bool = False) -> None:
        """The columns of a frame, without its index. With `total`, the last row is set off as a sum."""
        rows = [[_cell(value, decimals) for value in row] for row in frame.itertuples(index=False)]
        # Text that has no letters, such as "0.71 (0.65-0.77)", lines up with the numbers.
        is_text = [any(row[i][:1].isalpha() for row in rows) for i in range(frame.shape[1])]

        def line(tag: str, cells: Iterable[str]) -> str:
            opening = (f"<{tag}>" if text else f'<{tag} class="number">' for text in is_text)
            return f"<tr>{''.join(f'{o}{escape(cell)}</{tag}>' for o, cell in zip(opening, cells, strict=True))}</tr>\n"

        footer = f"<tfoot>{line('td', rows.pop())}</tfoot>" if total and rows else ""
        self._parts.append(
            f'<div class="table"><table>{f"<caption>{escape(caption)}</caption>" if caption else ""}'
            f"<thead>{line('th', map(str, frame.columns))}</thead>"
            f"<tbody>{''.join(line('td', row) for row in rows)}</tbody>{footer}</table></div>"
        )

    def figure(self, figure: "Figure", caption: str) -> None:
        """A Matplotlib figure as an inline picture. The caption is also its alternative text."""
        picture = io.BytesIO()
        figure.savefig(picture, format="png", dpi=FIGURE_DPI, metadata={"Software": None})
        self._parts.append(
            f'<figure><img alt="{escape(caption)}" width="{round(figure.get_figwidth() * 96)}" '
            f'src="data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}">'
            f"<figcaption>{escape(caption)}</figcaption></figure>"
        )

    def html(self) -> str:
        footer = f"<footer>Made by ctgdb {__version__}. {DISCLAIMER}</footer>"
        return document(self._title, "\n".join(["<main>", *self._parts, footer, "</main>"]))

    def write(self, path: Path) -> None:
        write_file(path, self.html().encode())


def _cell(value: Any, decimals: int) -> str:
    import pandas as pd

    if pd.isna(value) is True:
        return MISSING
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return f"{value:,}"
    return f"{value:,.{decimals}f}" if isinstance(value, Real) else str(value)
