"""The variability measures straight from their definitions, comparing every pair. Shares no code with ctgdb."""

import math
from itertools import groupby

import numpy as np


def slow_variability(x):
    """All 20 measures of a signal that has 60 samples and is not flat."""
    runs = [list(run) for gap, run in groupby(range(len(x)), lambda at: math.isnan(x[at])) if not gap]

    def windows(length, step=1):
        found = [run[at : at + length] for run in runs for at in range(0, len(run) - length + 1, step)]
        return np.array(found, int).reshape(-1, length)

    sd = x[~np.isnan(x)].std()
    stv = mean([abs(w[-1] - w[0]) for w in x[windows(11)]])
    minutes = [x[at : at + 240] for at in range(0, len(x), 240)]
    changes = [(w[10:].mean() - w[:10].mean()) / 2 for w in x[windows(20)]]
    rise, fall = mean([d for d in changes if d > 0]), mean([d for d in changes if d < 0])
    ratios = {size: mean(rescaled_ranges(x[windows(size, size)])) for size in (16, 32, 64, 128, 256, 512, 1024)}
    return {
        "sd": sd,
        "stv": stv,
        "interval_index": stv / sd,
        "delta": mean([np.nanmax(m) - np.nanmin(m) for m in minutes if np.isfinite(m).sum() >= 60]),
        "prsa_ac": rise,
        "prsa_dc": fall,
        "prsa_dr": rise + fall,
        **powers(x, sd),
        **entropies(x[windows(2)], x[windows(3)], sd),
        "hurst": log_log_slope(ratios),
        "lyapunov": lyapunov(x, windows(7)[:, 0]),
        "correlation_dimension": correlation_dimension(x[windows(2)], sd),
    }


def mean(values):
    return math.fsum(values) / len(values) if len(values) else math.nan


def log_log_slope(curve):
    points = np.array([(a, b) for a, b in curve.items() if b > 0])
    return np.polyfit(*np.log(points).T, 1)[0] if len(points) >= 3 else math.nan


def rescaled_ranges(windows):
    return [np.ptp(np.add.accumulate(w - w.mean())) / w.std() for w in windows - windows[:, :1] if w.any()]


def powers(x, sd):
    """Lomb's power is half the energy of the least-squares sinusoid, here from the normal equations."""
    size = max(4800, len(x))
    samples = np.flatnonzero(~np.isnan(x))
    y = x[samples] - x[samples].mean()
    bins = np.arange(size // 4 + 1)
    circle = np.exp(2j * np.pi * np.arange(size) / size)
    waves = circle[np.outer(bins, samples) % size]
    basis = np.stack((waves.real, waves.imag), axis=1)
    projection = basis @ y
    inverse = np.linalg.pinv(basis @ basis.transpose(0, 2, 1), rcond=1e-11)
    power = np.einsum("ki,kij,kj->k", projection, inverse, projection) / 2
    hertz = 4 * bins / size
    lf, mf, hf = (
        2 * power[(low <= hertz) & (hertz < high)].sum() / (size * sd**2)
        for low, high in ((0.03, 0.15), (0.15, 0.5), (0.5, 1))
    )
    return {"lf": lf, "mf": mf, "hf": hf, "lf_ratio": lf / (mf + hf)}


def chebyshev(templates):
    return np.maximum.reduce([abs(np.subtract.outer(column, column)) for column in templates.T])


def euclidean(points):
    return np.sqrt(sum(np.subtract.outer(column, column) ** 2 for column in points.T))


def entropies(pairs, triples, sd):
    by_pair, by_triple, by_head = chebyshev(pairs), chebyshev(triples), chebyshev(triples[:, :2])
    result = {}
    for suffix, share in (("r01", 0.1), ("r02", 0.2), ("r03", 0.3)):
        r = share * sd
        phi2, phi3 = (mean(np.log((d <= r).sum(axis=1) / len(d))) for d in (by_pair, by_triple))
        b, a = (np.triu(d <= r, 1).sum() for d in (by_head, by_triple))
        result |= {f"apen_{suffix}": phi2 - phi3, f"sampen_{suffix}": -math.log(a / b) if a else math.nan}
    return result


def lyapunov(x, starts):
    logs = [[] for _ in range(5)]
    for i, distances in zip(starts, euclidean(np.column_stack((x[starts], x[starts + 1]))), strict=True):
        allowed = (distances > 0) & (abs(starts - i) > 40)
        if allowed.any():
            j = starts[allowed][distances[allowed].argmin()]
            for step in range(1, 6):
                if apart := math.dist(x[i + step : i + step + 2], x[j + step : j + step + 2]):
                    logs[step - 1].append(math.log(apart))
    return np.polyfit([0.25, 0.5, 0.75, 1, 1.25], [mean(step) for step in logs], 1)[0] if all(logs) else math.nan


def correlation_dimension(points, sd):
    distances = euclidean(points)[np.triu_indices(len(points), 1)]
    radii = 0.2 * math.sqrt(2) * sd * 10 ** np.linspace(-1, 0, 10)
    return log_log_slope({r: (distances <= r).sum() for r in radii})
