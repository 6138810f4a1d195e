"""`ctgdb demo`."""

import os
import shlex
import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer

from ctgdb.commands.options import HomeOption, UrlOption
from ctgdb.errors import CtgdbError

from .options import JobsOption, VaultOption

ANY_ROW = "select 1 from ctg.tracing union all select 1 from early.infant limit 1"
QUERY = """select study_group, count(*) as epochs, round(avg(fhr_stv_bpm)::numeric, 1) as stv_bpm
  from ctg.epoch_features join patterns.dataset using (trace_guid) group by 1 order by 3"""


def demo(
    out: Annotated[Path, typer.Option(help="Where to write the synthetic export.")] = Path("ctgdb-demo"),
    jobs: JobsOption = None,
    home: HomeOption = None,
    url: UrlOption = None,
    vault: VaultOption = None,
) -> None:
    """Write a small synthetic hospital export, ingest it, and show the result."""
    from ctgdb.storage.store import open_store

    from ..demo.export import write_export
    from ..jobs.ingest import SYNTHETIC, Options, ingest
    from ..load.loader import Loader
    from .status import study_group_table

    if out.exists() and any(out.iterdir()) and not (out / SYNTHETIC).exists():
        raise CtgdbError(f"{out} holds other files; give --out a new folder")
    with open_store(home, url, access="create") as store:
        loader = Loader(store)
        if loader.fetch(ANY_ROW) and not (store.home / SYNTHETIC).exists():
            raise CtgdbError(f"{store.name} holds other data, which the demo must not mix with; give it a new --home")
        out.mkdir(parents=True, exist_ok=True)
        for folder in (out, store.home):
            (folder / SYNTHETIC).touch()
        write_export(out, from_ehr=True)
        print(f"Wrote a synthetic export to {out}. Nobody in it is real, and its faults are on purpose.")
        print("Ingesting it. The first run takes longer, as it compiles the kernels.\n", flush=True)
        print(ingest([out], Options(home=home, url=url, vault=vault, jobs=jobs)).summary())
        print(f"\n{study_group_table(loader)}")
    where = f" --home {shlex.quote(str(home))}" if home and not os.environ.get("CTGDB_HOME") else ""
    print(f'\nTry a query{", with the same --url" * bool(url)}:\n\n  {_command()} sql{where} "{QUERY}"')
    print(
        f"\nFor your own data, draft its settings with `{_command()} init FOLDER`, and ingest it into another --home."
    )


def _command() -> str:
    """How to call this ctgdb, which is not on the PATH if its environment is not active."""
    return "ctgdb" if shutil.which("ctgdb") or Path(sys.argv[0]).stem != "ctgdb" else shlex.quote(sys.argv[0])
