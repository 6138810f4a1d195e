"""Fuzz ctgdb's own parsers with Atheris. See README.md beside this file."""

import os
import sys
import warnings
from pathlib import Path

import atheris

LIMITS = ("-timeout=30", "-rss_limit_mb=3072", "-max_len=8000", "-len_control=0")


def main() -> None:
    if len(sys.argv) < 3 or sys.argv[1] not in ("scanner", "text", "binary"):
        sys.exit("usage: python fuzz/run.py scanner|text|binary FOLDER [libFuzzer's options, or inputs to replay]")
    name, folder, options = sys.argv[1], Path(sys.argv[2]), sys.argv[3:]
    (corpus := folder / name).mkdir(parents=True, exist_ok=True)
    # Numba's cache does not record whether bounds were checked, so the usual one must be neither read nor written.
    os.environ.update(NUMBA_BOUNDSCHECK="1", NUMBA_CACHE_DIR=str(folder / "numba"))
    with atheris.instrument_imports(include=["ctgdb_etl"], enable_loader_override=False):
        import ctgdb_etl.formats.catalog  # noqa: F401
    import mutator
    import seeds
    import targets

    (scratch := folder / f"{name}-scratch").mkdir(exist_ok=True)
    target = targets.scanner if name == "scanner" else targets.files(scratch, seeds.SUFFIXES[name])
    for number, seed in enumerate(seeds.of(name)):
        (corpus / f"seed-{number}").write_bytes(seed)
        target(seed)  # so that compiling does not count against the time limit
    warnings.simplefilter("error", RuntimeWarning)  # an overflow is a wrong sample
    inputs = [] if any(not option.startswith("-") for option in options) else [str(corpus)]
    arguments = [sys.argv[0], *LIMITS, f"-artifact_prefix={folder}/{name}-", *options, *inputs]
    atheris.Setup(arguments, target, custom_mutator=None if name == "binary" else mutator.mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
