"""Where a picture or a page is written."""

from collections.abc import Collection
from pathlib import Path

from ..errors import CtgdbError
from ..storage.durable import write_bytes


def check_destination(path: Path, suffixes: Collection[str]) -> None:
    """Refuse a file that cannot be written, before the work of making it."""
    if path.is_dir():
        raise CtgdbError(f"{path} is a folder. Name a file that ends in {' or '.join(suffixes)}.")
    if path.suffix.lower() not in suffixes:
        raise CtgdbError(f"Cannot tell the format of {path}. Its name must end in {' or '.join(suffixes)}.")
    if not path.parent.is_dir():
        raise CtgdbError(f"Cannot write {path}: there is no folder {path.parent}.")


def write_file(path: Path, data: bytes) -> None:
    """Replace a file in one step, so that a failure leaves the old one."""
    try:
        write_bytes(path, data)
    except OSError as error:
        raise CtgdbError(f"Cannot write {path}: {error.strerror}.") from None
