"""The three convolutional networks of Kandefelt and Perklev 2022 (Tables B.1 to B.3), as a scikit-learn classifier."""

import sys
from dataclasses import dataclass
from importlib.util import find_spec
from typing import TYPE_CHECKING, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin

from ...arrays import Floats, Ints
from ...errors import CtgdbError
from .progress import progress
from .samples import Samples, Singles

if TYPE_CHECKING:
    from .torch_layers import Layers

EPOCHS = 100


@dataclass(frozen=True)
class Plan:
    channels: tuple[int, ...]  # a block each
    deep: bool  # with batch normalization, and a hidden layer in the head
    learning_rate: float
    batch: int


PLANS = {
    "cnn-small": Plan((20,), False, 1e-3, 128),
    "cnn-medium": Plan((20, 40, 60), False, 1e-5, 64),
    "cnn-large": Plan((20, 40, 60, 80), True, 1e-5, 64),
}


def require_torch() -> None:
    if not find_spec("torch"):
        raise CtgdbError("The networks need PyTorch. Install ctgdb with its extra: pip install '.[neural]'.")


class Network(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """What it learns is kept in NumPy arrays, so that a saved network is plain data."""

    def __init__(self, name: str, epochs: int = EPOCHS, random_state: int = 0) -> None:
        self.name = name
        self.epochs = epochs
        self.random_state = random_state

    def fit(self, samples: Samples, targets: Ints) -> Self:
        plan, random = PLANS[self.name], np.random.default_rng(self.random_state)
        self.classes_ = np.arange(2)
        self.mean_, self.scale_ = _moments(samples, plan.batch)
        layers = self.layers(samples.shape)
        steps = range(0, len(samples), plan.batch)
        for epoch in range(1, self.epochs + 1):
            order, loss = random.permutation(len(samples)), 0.0
            doing = f"{self.name} on {layers.device}, {len(samples):,} examples, epoch {epoch} of {self.epochs}"
            for first in progress(steps, doing):
                chosen = order[first : first + plan.batch]
                [batch] = samples[chosen].batches(plan.batch)
                loss += layers.learn(self._scaled(batch), targets[chosen]) * len(chosen) / len(samples)
            if not np.isfinite(loss):
                raise CtgdbError(f"{self.name} diverged in epoch {epoch}. Try another --seed, or fewer --epochs.")
            if epoch == self.epochs or epoch % 10 == 0:
                print(f"{doing}: loss {loss:.3f}", file=sys.stderr)
        layers.settle(map(self._scaled, samples[order].batches(plan.batch)))
        self.weights_ = layers.weights()
        return self

    def predict_proba(self, samples: Samples) -> Floats:
        plan, layers = PLANS[self.name], self.layers(samples.shape)
        layers.restore(self.weights_)
        return np.concatenate([layers.scores(self._scaled(batch)) for batch in samples.batches(plan.batch)])

    def layers(self, shape: tuple[int, int]) -> "Layers":
        """Untrained layers for examples of this shape."""
        require_torch()
        from .torch_layers import Layers

        plan = PLANS[self.name]
        return Layers(plan.channels, plan.deep, plan.learning_rate, shape, self.random_state)

    def _scaled(self, batch: Singles) -> Singles:
        return (batch - self.mean_) / self.scale_


def _moments(samples: Samples, batch_size: int) -> tuple[Singles, Singles]:
    """Each column's mean and SD. The thesis is silent on scaling."""
    sums = np.zeros((2, len(samples.columns), 1))
    for batch in samples.batches(batch_size):
        for power in (1, 2):
            sums[power - 1, :, 0] += (batch.astype(np.float64) ** power).mean(axis=2).sum(axis=0)
    mean, square = sums / len(samples)
    spread = np.sqrt(np.maximum(square - mean**2, 0))
    return mean.astype(np.float32), np.where(spread > 1e-6, spread, 1).astype(np.float32)
