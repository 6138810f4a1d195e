import runpy

from support.doc_examples import ROOT

from ctgdb.schema import metadata
from ctgdb.storage.catalog import read_catalog
from ctgdb.storage.upgrade.views import read_sql_files


def test_the_dictionary_is_not_stale(store):
    script = runpy.run_path(str(ROOT / "tools/write_dictionary.py"))
    is_current = script["PAGE"].read_text(encoding="utf-8") == script["render"](store)
    assert is_current, "docs/dictionary.md is stale: run python tools/write_dictionary.py"


def test_every_table_view_and_column_has_a_comment(store):
    with store.connect() as connection:
        catalog = read_catalog(connection)
    assert set(catalog) == {*metadata.tables, *read_sql_files("views")}
    assert [name for name, relation in catalog.items() if not relation.comment] == []
    assert [(name, c.name) for name, relation in catalog.items() for c in relation.columns if not c.comment] == []
