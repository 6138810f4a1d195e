import numpy as np

from ctgdb.repository.frames import CELLS_AT_ONCE

EDGES = [0.0, -0.0, 0.1, 5e-324, 2.2250738585072014e-308, 1.7976931348623157e308, np.inf, -np.inf]


def test_floats_come_back_to_the_bit_and_in_their_rows(known_db):
    random = np.frombuffer(np.random.default_rng(1).bytes(8 * CELLS_AT_ONCE))
    given = np.concatenate([EDGES, random[np.isfinite(random)]])
    found = known_db.query(
        "select -x as negative, n, n::text as word, x from unnest(:x::float8[]) with ordinality as t (x, n) order by n",
        x=given,
    )
    assert list(found) == ["negative", "n", "word", "x"]
    assert (found["x"].to_numpy().tobytes(), found["negative"].to_numpy().tobytes()) == (
        given.tobytes(),
        (-given).tobytes(),
    )
    assert found["n"].tolist() == found["word"].astype(int).tolist() == list(range(1, len(given) + 1))


def test_null_is_nan_and_floats_in_other_types_stay_as_they_are(known_db):
    found = known_db.query("select null::float8 a, 'NaN'::float8 a, 0.1::real b, array[0.5::float8] c, 1.5::numeric d")
    assert found["a"].isna().to_numpy().tolist() == [[True, True]]
    assert found.iloc[0, 2:].tolist() == [0.1, [0.5], 1.5]
    found.loc[0, "b"] = 2.0
    assert found["b"].tolist() == [2.0]


def test_a_result_without_rows_or_columns(known_db):
    assert known_db.query("select 1::float8 as a, 1 as b where false").dtypes.tolist() == ["float64", "int64"]
    assert known_db.query("select from generate_series(1, 3)").shape == (0, 0)
    assert known_db.query("show timezone").shape == (1, 1)
