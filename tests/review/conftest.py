from datetime import timedelta

import pytest
from support.cli import ingest
from support.hospital import BIRTH, Export

import ctgdb


@pytest.fixture
def export(ready, tmp_path):
    """The cohort `acidosis`: three tracings of the last 50 minutes."""
    export = Export(tmp_path / "export")
    for number in range(3):
        at = BIRTH + timedelta(days=number)
        export.birth(f"B{number}", f"7{number}", at, apgar_5=3 + number)
        export.tracing(f"T{number}", f"7{number}", at, minutes=50, level=130 + number)
    ingest(export.folder, "--through", "combined")
    with ctgdb.connect(write=True) as db:
        db.save_cohort("acidosis", db.tracings())
    return export
