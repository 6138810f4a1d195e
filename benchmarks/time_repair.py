"""Time `repair_fhr` on whole FHRMA recordings, after Numba has loaded its code.

python benchmarks/time_repair.py FHRMA/labors/*.fhrm
"""

import argparse
import time
import timeit
from pathlib import Path

from fhrma import read_signals

from ctgdb.analysis import repair_fhr
from ctgdb.vocabulary import EPOCH_SAMPLES


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", type=Path, nargs="+", help=".fhr or .fhrm files")
    recordings = [read_signals(path) for path in parser.parse_args().files]

    def repair_all() -> None:
        for signals in recordings:
            repair_fhr(signals.fhr, mhr=signals.mhr, scalp=signals.scalp)

    seconds = min(timeit.repeat(repair_all, timer=time.process_time, number=1, repeat=5))
    epochs = sum(len(signals.fhr) for signals in recordings) / EPOCH_SAMPLES
    print(f"{1000 * seconds / epochs:.1f} ms of CPU an epoch, over {epochs:.0f} epochs, best of five")


if __name__ == "__main__":
    main()
