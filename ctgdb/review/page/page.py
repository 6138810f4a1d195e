"""The review page. It holds what the reviewer is asked to do, and fetches the tracings."""

from ...reports.page import DISCLAIMER, asset, document
from ...reports.paper.strip import panel_of
from ...reports.paper.viewer import page as viewer
from ..task import Task
from ..tiles import TILE_BINS

SCRIPTS = ("saving", "tiles", "marks", "ratings", "review")
COLORS = {"zigzag": "#9a5b00", "deceleration": "#c62d24", "acceleration": "#1f8040", "contraction": "#1f6bc7"}
SPARE_COLORS = ("#7b3fb8", "#007d83", "#b83280", "#5f6f00", "#44505e")


def make_page(task: Task, identity: str) -> str:
    """`identity` is the same whenever this reviewer opens this cohort."""
    spare = [kind for kind in task.kinds if kind not in COLORS]
    colors = COLORS | {kind: SPARE_COLORS[place % len(SPARE_COLORS)] for place, kind in enumerate(spare)}
    data = viewer.describe_paper(task.paper) | {
        "identity": identity,
        "cohort": task.cohort if task.show else None,  # a cohort's name often tells its outcome
        "reviewer": task.reviewer,
        "kinds": [{"name": kind, "color": colors[kind], "panel": panel_of(kind)} for kind in task.kinds],
        "scale": task.scale,
        "choices": task.choices,
        "window_s": task.window_s,
        "tile_bins": TILE_BINS,
    }
    body = asset(__package__, "page.html").format(disclaimer=DISCLAIMER, speeds=viewer.SPEED_BUTTONS)
    scripts = viewer.scripts(data, [asset(__package__, f"{name}.js") for name in SCRIPTS])
    return document("ctgdb review", body + scripts, viewer.style() + asset(__package__, "page.css"), fetches=True)
