from support.clinical_columns import PAGE, current_page

from ctgdb.early.births import BIRTH_TABLES
from ctgdb_etl.clinical.names import headers
from ctgdb_etl.settings import name_key


def test_the_manual_lists_the_declared_columns():
    assert PAGE.read_text("utf-8") == current_page(), "run: python tests/support/clinical_columns.py"


def test_no_two_columns_of_the_births_table_share_a_name():
    names = [name_key(name) for table in BIRTH_TABLES for field in table.fields for name in headers(field)]
    assert len(names) == len(set(names))
