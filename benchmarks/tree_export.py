"""Turn a fitted scikit-learn model into the plain arrays that `ctgdb.analysis.trees` reads."""

import zipfile
from pathlib import Path

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier

from ctgdb.analysis.trees import PARAMETERS, Trees, assemble_trees


def save_trees(model: HistGradientBoostingClassifier, name: str, folder: Path = PARAMETERS, lean: float = 0) -> Path:
    """Write NAME.npz, with `lean` added to its log-odds.

    The same model gives the same bytes, which `np.savez` does not promise.
    """
    path = folder / f"{name}.npz"
    with zipfile.ZipFile(path, "w") as archive:
        for key, array in _arrays(model, lean).items():
            member = zipfile.ZipInfo(f"{key}.npy")
            member.compress_type = zipfile.ZIP_DEFLATED
            with archive.open(member, "w") as stream:
                np.lib.format.write_array(stream, array, allow_pickle=False)
    return path


def as_trees(model: HistGradientBoostingClassifier, lean: float = 0) -> Trees:
    """The model as it would be after saving and loading."""
    return assemble_trees(_arrays(model, lean))


def _arrays(model: HistGradientBoostingClassifier, lean: float) -> dict[str, np.ndarray]:
    if len(model.classes_) != 2 or model.is_categorical_ is not None:
        raise ValueError("only a two-class model of numeric features can be exported")
    # scikit-learn has no public view of these trees; a test compares the export with predict_proba.
    trees = [_breadth_first(predictor.nodes) for (predictor,) in model._predictors]
    nodes = np.concatenate(trees)
    is_split = nodes["is_leaf"] == 0
    return {
        "feature_count": np.array(model.n_features_in_, np.uint16),
        "bias": np.array(model._baseline_prediction.item() + lean),
        "sizes": np.array([len(tree) for tree in trees], np.uint32),
        "is_split": is_split,
        "features": nodes["feature_idx"][is_split].astype(np.uint16),
        "missing_right": nodes["missing_go_to_left"][is_split] == 0,
        "thresholds": nodes["num_threshold"][is_split],
        "leaves": nodes["value"][~is_split].astype(np.float32),
    }


def _breadth_first(nodes: np.ndarray) -> np.ndarray:
    order = [0]
    for index in order:
        if not nodes["is_leaf"][index]:
            order += [int(nodes["left"][index]), int(nodes["right"][index])]
    return nodes[order]
