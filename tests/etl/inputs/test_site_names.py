import pytest

from ctgdb.errors import CtgdbError
from ctgdb_etl.inputs.discover import discover
from ctgdb_etl.report import Report

SOUND = """
[columns]
Kind = "Infant ID"
Akte = "MRN"
Gewicht = "birth_weight_g"
Mehrling = "plurality"
BE = "base_excess"
Streifen = "Trace Identifier"
Patientin = "PatientID"
Herz = "FHR"
Von = "start_1"
[values.delivery_mode]
Sectio = "Caesarean"
"?" = ""
[values.stillborn]
tot = true
[values.base_excess]
"<-30" = -30
[values.death_time]
"1900-01-01 00:00" = "unknown"
"""


def look(folder, text):
    (folder / "export.toml").write_text(text)
    discover([folder], {}, Report())


def test_names_of_every_kind_of_table_pass(tmp_path):
    look(tmp_path, SOUND)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[columns]\nGewicht = "birth_wieght_g"', "unknown column 'birth_wieght_g'.* Did you mean 'birth_weight_g'"),
        ('[columns]\napgar_5 = "APGAR 5 MIN"', "ctgdb's name goes on the right"),
        ('[values.delivery_mode]\nCS = "cesarian"', "'cesarian' under .* Did you mean 'cesarean'"),
        ('[values.nicu_admission]\nX = "yse"', "yes or no"),
        ("[values.apgar_5]\nten = 100", "0 to 10"),
        ('[values.stilborn]\nX = "yes"', "Did you mean 'stillborn'"),
    ],
)
def test_a_name_that_leads_nowhere_is_an_error(tmp_path, text, message):
    with pytest.raises(CtgdbError, match=f"export.toml: .*{message}"):
        look(tmp_path, text)
