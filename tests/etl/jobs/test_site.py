import pytest
from support.cli import ingest, run
from support.hospital import BIRTH, Export, rows, statuses

QUICKLY = ("--through", "raw")
LINKS = "select trace_guid, revision, infant_guid, mother_guid from ctg.tracing join early.infant using (infant_guid)"


def hospital(folder, site=None, *, year=2015):
    """Every hospital uses the same identifiers."""
    export, born = Export(folder, f'site = "{site}"' if site else ""), BIRTH.replace(year=year)
    for number in (1, 2):
        export.birth(f"B{number}", f"700000{number}", born, apgar_5=number)
        export.tracing(f"GE{number}", f"700000{number}", born, minutes=1, level=100 + number)
    return export


def write_site(export, site):
    (export.folder / "export.toml").write_text(f'timezone = "America/Los_Angeles"\nsite = "{site}"')


def test_the_same_identifiers_at_two_sites_are_different_women(ready, tmp_path):
    north, south = hospital(tmp_path / "n", "north"), hospital(tmp_path / "s", "south", year=2017)
    ingest(north.folder, south.folder, *QUICKLY)
    assert statuses() == {"matched": 4} and len({link[3] for link in rows(LINKS)}) == 4
    (sheet := tmp_path / "marks.csv").write_text("mrn,start,stop\n7000002,11:59:10,11:59:40\n")
    marking = ("annotate", sheet, "--kind", "zigzag", "--source", "A")
    assert "--site" in run(*marking).stderr and run(*marking, "--site", "south").exit_code == 0
    marked = "select site, apgar_5 from ctg.annotation join ctg.tracing using (trace_guid)"
    assert rows(f"{marked} join early.infant using (infant_guid)") == [("south", 2)]
    assert "give --site" in run("vault", "withdraw", "--mrn", "7000001").stderr
    assert "choose from north, south" in run("vault", "withdraw", "--mrn", "7000001", "--site", "east").stderr
    assert run("vault", "withdraw", "--mrn", "7000001", "--site", "north").exit_code == 0
    assert rows("select site, apgar_5 from early.infant order by 1, 2") == [("north", 2), ("south", 1), ("south", 2)]


@pytest.mark.parametrize("by", ["command", "setting"])
def test_a_vault_that_is_given_a_site_keeps_its_guids_and_withdrawals(ready, tmp_path, by):
    export = hospital(tmp_path / "export")
    ingest(export.folder, *QUICKLY)
    run("vault", "withdraw", "--mrn", "7000001")
    before = rows(LINKS)
    if by == "command":
        assert run("vault", "site", "north").exit_code == 0 and rows("select site from early.infant") == [("north",)]
    for site in ("north", "northern"):
        write_site(export, site)
        assert "0 sources read" in ingest(export.folder, *QUICKLY).stdout
        assert rows(LINKS) == before and rows("select site from early.infant") == [(site,)]
    assert "1 tracing" in run("vault", "withdraw", "--mrn", "7000001").stdout


def test_a_folder_that_passes_to_another_site_must_be_emptied_first(ready, tmp_path):
    export = hospital(tmp_path / "drop", "north")
    ingest(export.folder, *QUICKLY)
    before, export.births = rows(LINKS), {}
    write_site(export.birth("X1", "7000001", BIRTH.replace(year=2017)), "south")
    assert "read for the site north" in ingest(export.folder, exits=(2,)).stderr
    assert rows(LINKS) == before and rows("select count(*) from early.infant") == [(2,)]


def test_two_hospitals_whose_mothers_were_merged_are_parted_by_their_sites(ready, tmp_path):
    exports = {"north": Export(tmp_path / "n"), "south": Export(tmp_path / "s")}
    for year, (site, export) in zip((2015, 2017), exports.items(), strict=True):
        export.birth(f"{site}1", "7000001", born := BIRTH.replace(year=year))
        export.tracing(f"GE{year}", "7000001", born, minutes=1)
        ingest(export.folder, *QUICKLY)
    merged = rows(LINKS)
    for site, export in exports.items():
        write_site(export, site)
    ingest(*(export.folder for export in exports.values()), *QUICKLY)
    parted = rows(LINKS)
    assert [len({link[3] for link in links}) for links in (merged, parted)] == [1, 2]
    assert {link[:3] for link in parted} == {link[:3] for link in merged} and statuses() == {"matched": 2}
    assert rows("select site from early.infant order by 1") == [("north",), ("south",)]
