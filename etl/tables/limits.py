"""How much of one file is read. A 72-hour tracing is about 25 MB in the GE layout and 400 MB as a tall CSV."""

from .unreadable import Unreadable

MIB = 1 << 20
MAX_FILE_BYTES = 1024 * MIB  # on disk, and again unpacked
MAX_PACKING_RATIO = 200  # of a file that unpacks to more than ALWAYS_UNPACKED_BYTES
ALWAYS_UNPACKED_BYTES = 64 * MIB  # a flat GE tracing packs very well, but is smaller than this
MAX_CELLS = 160_000_000  # of a text table: 750,000 rows of 200 columns
MAX_LINES = 20_000_000
MAX_BAD_ROWS = 100_000
MAX_LINE_BYTES = MIB  # a GE row has under 2,000
MAX_SAMPLES = 32_000_000  # in one recording, all signals together; 72 hours of four signals are 4.1 million


def check_size(size: int, what: str = "the file") -> None:
    if size > MAX_FILE_BYTES:
        raise Unreadable(f"{what} is larger than the limit of {MAX_FILE_BYTES // MIB} MiB")


def most_unpacked(packed_size: int) -> int:
    return min(MAX_FILE_BYTES, max(ALWAYS_UNPACKED_BYTES, MAX_PACKING_RATIO * packed_size))


def check_unpacked(size: int, packed_size: int) -> None:
    check_size(size, "the unpacked file")
    if size > most_unpacked(packed_size):
        raise Unreadable(f"the unpacked file is larger than the limit of {MAX_PACKING_RATIO} times its packed size")


def check_table(lines: int, columns: int) -> None:
    if lines > MAX_LINES or lines * columns > MAX_CELLS:
        raise Unreadable(f"the table is larger than the limit of {MAX_LINES:,} lines or {MAX_CELLS:,} cells")


def check_samples(count: float) -> None:
    if count > MAX_SAMPLES:
        raise Unreadable(f"the recording has more than the limit of {MAX_SAMPLES:,} samples")


def check_file_samples(count: float) -> None:
    if count > MAX_CELLS:
        raise Unreadable(f"the file's tracings have more than the limit of {MAX_CELLS:,} samples in all")


def check_lines(text: bytes) -> None:
    """Refuse an overlong line, hopping a limit's length at a time."""
    start = 0
    while len(text) - start > MAX_LINE_BYTES:
        end = text.rfind(b"\n", start, start + MAX_LINE_BYTES + 1)
        if end < 0:
            cause = f"the line is longer than the limit of {MAX_LINE_BYTES // MIB} MiB"
            raise Unreadable(cause, text.count(b"\n", 0, start) + 1)
        start = end + 1
