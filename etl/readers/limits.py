"""How much of one file is read. A 72-hour tracing is about 25 MB in the GE layout and 300 MB as a tall CSV."""

from .readout import Unreadable

MIB = 1 << 20
MAX_FILE_BYTES = 1024 * MIB  # on disk, and again unpacked
MAX_LINE_BYTES = MIB  # a GE row has under 2,000
MAX_SAMPLES = 32_000_000  # in one recording, all signals together; 72 hours of four signals are 4.1 million


def check_size(size: int, what: str = "the file") -> None:
    if size > MAX_FILE_BYTES:
        raise Unreadable(f"{what} is larger than the limit of {MAX_FILE_BYTES // MIB} MiB")


def check_samples(count: float) -> None:
    if count > MAX_SAMPLES:
        raise Unreadable(f"the recording has more than the limit of {MAX_SAMPLES:,} samples")


def check_lines(text: bytes) -> None:
    """Refuse an overlong line, hopping a limit's length at a time."""
    start = 0
    while len(text) - start > MAX_LINE_BYTES:
        end = text.rfind(b"\n", start, start + MAX_LINE_BYTES + 1)
        if end < 0:
            cause = f"the line is longer than the limit of {MAX_LINE_BYTES // MIB} MiB"
            raise Unreadable(cause, text.count(b"\n", 0, start) + 1)
        start = end + 1
