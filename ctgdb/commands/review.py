"""`ctgdb review`."""

from typing import Annotated

import typer

from ..errors import CtgdbError
from .options import HomeOption, UrlOption, cohort_guids
from .plot import PaperOption, SpeedOption

USUAL_KINDS = ("zigzag", "deceleration", "acceleration", "contraction")
NOTHING = "none"

ChoicesOption = Annotated[
    str | None, typer.Option(metavar="A,B,...", help="The closed list of a rating that is the study's own.")
]


def review(
    cohort: Annotated[str, typer.Option(metavar="NAME", help="The saved cohort to review.")],
    reviewer: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who marks and rates: the source of the annotations.")
    ] = None,
    kind: Annotated[
        list[str] | None,
        typer.Option(help=f"What to mark, or {NOTHING}. Repeat it for several.", show_default=", ".join(USUAL_KINDS)),
    ] = None,
    rate: Annotated[
        str, typer.Option(metavar="SCALE", help=f"figo, nichd, {NOTHING}, or a name for the list of --choices.")
    ] = "figo",
    choices: ChoicesOption = None,
    window_minutes: Annotated[
        int, typer.Option(min=0, help="The length of the windows to rate. With 0, only whole tracings.")
    ] = 20,
    last_minutes: Annotated[int | None, typer.Option(min=1, help="Show only this long before birth.")] = None,
    show: Annotated[
        bool, typer.Option("--show", help="Not blind: show outcomes, events and all annotations, in the saved order.")
    ] = False,
    paper: PaperOption = "international",
    speed: SpeedOption = None,
    port: Annotated[int | None, typer.Option(min=0, max=65535, help="Listen on this port of 127.0.0.1.")] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the page's address.")] = False,
    home: HomeOption = None,
    url: UrlOption = None,
) -> None:
    """Mark and rate a cohort's tracings in a browser, blind to their outcomes."""
    import threading
    import webbrowser
    from contextlib import closing, suppress

    from ..reports.paper.scales import choose_paper
    from ..repository import Database
    from ..repository.session import Session
    from ..review import names
    from ..review.desk import Desk
    from ..review.server import Server
    from ..review.task import Task
    from ..storage.store import open_store

    if reviewer is None and not show:
        raise CtgdbError("Say who is reviewing with --reviewer NAME, or only browse with --show.")
    kinds = dict.fromkeys(names.checked_kind(name, "--kind") for name in kind or USUAL_KINDS)
    scale = names.checked_kind(rate, "--rate")
    listed = names.choices_of(scale, choices)
    if (scale == NOTHING) == bool(listed):
        raise CtgdbError(f"--rate must be figo, nichd or {NOTHING}, or else a name of your own with --choices.")
    task = Task(
        cohort=cohort,
        reviewer=None if reviewer is None else names.checked_source(reviewer, "--reviewer"),
        kinds=tuple(name for name in kinds if reviewer and name != NOTHING),
        scale=scale if reviewer and listed else None,
        choices=listed,
        window_s=60 * window_minutes,
        last_s=60 * last_minutes if last_minutes else None,
        show=show,
        paper=choose_paper(paper, speed),
    )
    if reviewer and not (task.kinds or task.scale):
        raise CtgdbError("There is nothing to mark and nothing to rate. To browse, give --show without --reviewer.")
    with (
        open_store(home, url, access="write" if reviewer else "read") as store,
        Database(store) as db,
        closing(Session(store, write=bool(reviewer))) as session,
    ):
        if not (guids := cohort_guids(store, cohort)):
            raise CtgdbError(f"The cohort {cohort} has no tracings left.")
        store.check_home()
        server = Server(Desk(db, session, task, guids), port)
        print(f"Open {server.address}\nPress Ctrl+C here to stop.", flush=True)
        if not no_browser:  # in a thread, as a browser that runs in the terminal does not return
            threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        with suppress(KeyboardInterrupt):
            server.run()
