"""How often each subtype, episode and class occurs in CTU-UHB.

    python benchmarks/patterns.py CTU_UHB_FOLDER

The rates only show whether the detectors are plausible. ctu_agreement.py scores them against experts.
"""

import argparse
from collections import Counter
from pathlib import Path

import numpy as np
from ctu_uhb import analyse

from ctgdb import analysis
from ctgdb.vocabulary import EPISODE_TYPES, EPOCH_SAMPLES


def shares(counts: Counter) -> str:
    return ", ".join(f"{name} {count / counts.total():.1%}" for name, count in counts.most_common())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="the .hea and .dat files of CTU-UHB")
    headers = sorted(parser.parse_args().folder.glob("*.hea"))
    if not headers:
        parser.error("the folder holds no .hea file")

    subtypes, categories, figo, tracings_with, samples_in = (Counter() for _ in range(5))
    samples = up_samples = contraction_count = onsets = 0
    for header in headers:
        found = analyse(header)
        events, episodes, classes = found.events, found.episodes, found.classes
        samples += len(found.fhr) - found.first
        up_samples += np.isfinite(found.up).sum()
        contraction_count += len(found.contractions)
        onsets += analysis.find_labor_onset(found.contractions) is not None
        subtypes.update(event.subtype for event in events if event.subtype)
        categories.update(each.nichd_category for each in classes)
        figo.update(each.figo_class for each in classes)
        tracings_with.update({episode.episode_type for episode in episodes})
        for episode in episodes:
            samples_in[episode.episode_type] += episode.end - episode.start

    print(f"{len(headers)} tracings, {onsets / len(headers):.1%} with a labor onset")
    print(f"{contraction_count / (up_samples / EPOCH_SAMPLES * 2):.1f} contractions in 10 minutes of usable UP")
    print(f"{subtypes.total()} decelerations: {shares(subtypes)}")
    print(f"{figo.total()} epochs. NICHD: {shares(categories)}. FIGO: {shares(figo)}")
    for name in EPISODE_TYPES:
        print(f"{name}: {tracings_with[name] / len(headers):.1%} of tracings, {samples_in[name] / samples:.2%} of time")


if __name__ == "__main__":
    main()
