import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ctgdb_etl.tables.cells import blank_missing, parse_numbers, parse_yes_no, translate


@settings(derandomize=True, deadline=None)
@given(st.lists(st.floats(allow_nan=False, allow_infinity=False) | st.decimals(-300, 300, places=2)), st.booleans())
def test_numbers_are_exactly_pythons(numbers, comma):
    texts = [str(number).replace(".", "," if comma else ".") for number in [*numbers, 0.5]]
    assert parse_numbers(pa.array(texts)).values.tolist() == [*map(float, numbers), 0.5]


@pytest.mark.parametrize("text", ["x", "inf", "NaN", "1e999", "-", ".", "1.2.3", "1_0", "12 3", "<5", "3,450"])
def test_what_is_not_plainly_a_number_fails(text):
    parsed = parse_numbers(pa.array(["9", "", text])[1:])
    assert parsed.failed.tolist() == [False, True]
    assert np.isnan(parsed.values).all()


@pytest.mark.parametrize(
    ("texts", "within", "first"),
    [
        (["3,450"], (200, 7000), 3450),
        (["3.450"], (200, 7000), 3450),
        (["7,250"], (6, 8), 7.25),
        (["1,234", "2.5"], (0, 1e6), 1234),
        (["1,234", "2,5"], (0, 1e6), 1.234),
        (["-3.000", "-1.210,5"], (-1e6, 0), -3000),
        (["-3,000", "-1,210.5"], (-1e6, 0), -3000),
        (["1.234"], (0, 1e6), 1.234),
        (["1.234,5"], (0, 1), 1234.5),
        (["1\N{NO-BREAK SPACE}234"], (0, 1), 1234),
        (["\N{MINUS SIGN}4,5"], (0, 1), -4.5),
    ],
)
def test_thousands_are_told_from_decimals(texts, within, first):
    assert parse_numbers(pa.array(texts), within).values[0] == first


def test_yes_and_no():
    parsed = parse_yes_no(pa.array(["Yes", "TRUE", "1", "n", "False", "", "maybe"]))
    np.testing.assert_array_equal(parsed.values, [1, 1, 1, 0, 0, np.nan, np.nan])
    assert parsed.failed.tolist() == [False] * 6 + [True]


def test_minus_one_is_yes_only_as_access_writes_it():
    assert parse_yes_no(pa.array(["-1", "0"])).values.tolist() == [1, 0]
    assert parse_yes_no(pa.array(["-1", "0", "1"])).failed.tolist() == [True, False, False]


def test_words_are_translated_and_blanked():
    cells = pa.array(["C/S", "vaginal", "NULL", ""])
    assert blank_missing(translate(cells, {"cs": "cesarean"})).to_pylist() == ["cesarean", "vaginal", "", ""]
