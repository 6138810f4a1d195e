from dataclasses import replace

import numpy as np
import pytest

from ctgdb.studies.core.networks import PLANS, Network
from ctgdb.studies.core.samples import Samples

pytest.importorskip("torch")


def bumps(count, seed):
    """Noise, with a bump in the second column of every other example."""
    random, samples, targets = np.random.default_rng(seed), Samples(["UP", "FHR"], 40), np.arange(count) % 2
    for target in targets:
        samples.append(random.normal([[20], [140]], 1, (2, 40)) + np.outer([0, 8 * target], np.hanning(40)))
    return samples, targets


@pytest.mark.parametrize(("name", "count"), list(zip(PLANS, (287_982, 872_402, 11_519_182), strict=True)))
def test_the_parameters_are_as_many_as_the_thesiss_layers_imply(name, count):
    assert sum(weights.numel() for weights in Network(name).layers((2, 7200)).module.parameters()) == count


@pytest.mark.parametrize("name", PLANS)
def test_a_network_learns_a_bump(name, monkeypatch):
    monkeypatch.setitem(PLANS, name, replace(PLANS[name], learning_rate=1e-3))  # or it takes thousands of steps
    unseen, targets = bumps(40, 1)
    scores = Network(name, epochs=30).fit(*bumps(64, 0)).predict_proba(unseen)
    assert (scores.argmax(axis=1) == targets).mean() > 0.9


def test_a_network_is_seeded_and_scores_each_example_alone():
    samples, targets = bumps(8, 0)
    first, again, other = (Network("cnn-large", 1, seed).fit(samples, targets) for seed in (1, 1, 2))
    scores = first.predict_proba(samples)
    assert again.predict_proba(samples[2:3]) == pytest.approx(scores[2:3], abs=1e-5)
    assert other.predict_proba(samples) != pytest.approx(scores, abs=1e-3)
