"""A network's layers in PyTorch, behind NumPy arrays. No other module imports torch."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import torch
from torch import nn

from ...arrays import Floats, Ints
from .samples import Singles

WIDTH = 3  # of every kernel and pool. Nothing is padded, and every stride is 1
HIDDEN = 20
DROPOUT = 0.25


class Layers:
    def __init__(self, blocks: Sequence[int], deep: bool, rate: float, shape: tuple[int, int], seed: int) -> None:
        torch.manual_seed(seed)
        self.device = str(torch.accelerator.current_accelerator() if torch.accelerator.is_available() else "cpu")
        self.module = _build(blocks, deep, *shape).to(self.device, memory_format=torch.channels_last)
        self._optimizer = torch.optim.Adam(self.module.parameters(), rate)  # the thesis names none

    def learn(self, batch: Singles, targets: Ints) -> float:
        """Take one step, and return the batch's loss before it."""
        self._optimizer.zero_grad()
        loss = nn.functional.cross_entropy(self._forward(batch, training=True), torch.tensor(targets).to(self.device))
        loss.backward()
        self._optimizer.step()
        return float(loss.item())

    def settle(self, batches: Iterable[Singles]) -> None:
        """Measure the normalizations' statistics anew, as the running ones lag far behind after a short training."""
        torch.optim.swa_utils.update_bn(map(self._image, batches), self.module)

    def scores(self, batch: Singles) -> Floats:
        with torch.no_grad():
            return np.asarray(self._forward(batch, training=False).cpu().double().softmax(dim=1).numpy())

    def weights(self) -> dict[str, Singles]:
        return {name: values.cpu().numpy().copy() for name, values in self.module.state_dict().items()}

    def restore(self, weights: dict[str, Singles]) -> None:
        self.module.load_state_dict({name: torch.tensor(values) for name, values in weights.items()})

    def _forward(self, batch: Singles, *, training: bool) -> Any:
        return self.module.train(training)(self._image(batch))

    def _image(self, batch: Singles) -> Any:
        """The batch as images one pixel high, which PyTorch pools several times faster than it does sequences."""
        return torch.from_numpy(batch)[:, :, None].to(self.device, memory_format=torch.channels_last)


def _build(blocks: Sequence[int], deep: bool, channels: int, length: int) -> Any:
    layers: list[Any] = []
    for more in blocks:
        layers += [nn.Conv2d(channels, more, (1, WIDTH)), *([nn.BatchNorm2d(more)] if deep else [])]
        layers += [nn.ReLU(inplace=True), nn.MaxPool2d((1, WIDTH), stride=1)]
        channels, length = more, length - 2 * (WIDTH - 1)
    if deep:
        head = [nn.Linear(channels * length, HIDDEN), nn.ReLU(), nn.Dropout(DROPOUT), nn.Linear(HIDDEN, 2)]
    else:
        head = [nn.Linear(channels * length, 2)]
    return nn.Sequential(*layers, nn.Flatten(), *head)
