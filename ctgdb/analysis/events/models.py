"""The fitted models that judge blocks and candidates."""

from collections.abc import Mapping

from ..trees import Trees, load_trees

SIGNS = {"ACC": 1, "DEC": -1}  # the side of the baseline that each type of event lies on

Models = Mapping[str, Trees]  # one for ACC and one for DEC


def model_name(step: str, event_type: str) -> str:
    """What the parameters are stored as. The "baseline" step judges blocks, and the "events" step candidates."""
    return f"{step}_{event_type.lower()}"


def shipped_models(step: str) -> Models:
    """The fitted models of that step."""
    return {event_type: load_trees(model_name(step, event_type)) for event_type in SIGNS}
