"""A folder that appears whole or not at all."""

import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import CtgdbError
from ..storage.durable import sync


def check_unused(out: Path) -> None:
    if out.exists() and not out.is_dir():
        raise CtgdbError(f"{out} is a file. Give --out a new or empty folder.")
    if out.exists() and (entry := next(out.iterdir(), None)):
        raise CtgdbError(f"{out} is not empty: it holds {entry.name}. Give --out a new or empty folder.")


@contextmanager
def staged(out: Path, *, last: str) -> Iterator[Path]:
    """A hidden folder to fill, which then becomes `out`.

    An `out` that exists may be a mount point or have rights of its own, so it stays and the entries are moved into it,
    the one named `last` after all the others.
    """
    check_unused(out)
    inside = out.exists()
    partial = (out if inside else out.parent) / f".ctgdb-partial-{secrets.token_hex(4)}"
    try:
        partial.mkdir(parents=True)
        yield partial
        for path in (*partial.rglob("*"), partial):
            sync(path)
        if inside:
            if list(out.iterdir()) != [partial]:
                raise CtgdbError(f"Something else has written to {out} meanwhile. Give --out another folder.")
            for entry in sorted(partial.iterdir(), key=lambda entry: entry.name == last):
                entry.rename(out / entry.name)
        else:
            partial.rename(out)
        sync(partial.parent)
    except OSError as error:
        raise CtgdbError(f"Cannot write {out}: {error.strerror or error}.") from None
    finally:
        shutil.rmtree(partial, ignore_errors=True)
