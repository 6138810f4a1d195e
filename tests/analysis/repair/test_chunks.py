import numpy as np

from ctgdb.analysis.repair.chunks import cut_chunks, side_levels, side_means


def chunks_of(levels, sizes, scalp=None):
    fhr = np.repeat(levels, sizes).astype(float)
    return cut_chunks(fhr, np.full(len(fhr), np.nan), scalp)


def test_chunks_end_at_holes_jumps_and_a_change_of_sensor():
    chunks = chunks_of([140, np.nan, 141, 70], [45, 5, 10, 10], scalp=np.arange(70) >= 66)
    assert chunks.start.tolist() == [0, 15, 30, 50, 60, 66]
    assert chunks.size.tolist() == [15, 15, 15, 10, 6, 4]
    np.testing.assert_array_equal(chunks.gap, [np.nan, 0, 0, 5, 0, 0])
    np.testing.assert_array_equal(chunks.jump, [np.nan, 0, 0, 1, -71, 0])


def test_side_means_equal_a_direct_sum():
    chunks = chunks_of([140, np.nan, 100, 160], [90, 200, 7, 55])
    values, weights = np.random.default_rng(0).uniform(1, 9, (2, len(chunks.size)))
    values[2] = np.nan
    before, after = side_means(chunks, [values], weights, 30)[:, 0]
    faded = np.exp(-np.abs(chunks.time_s[:, None] - chunks.time_s) / 30) * weights * ~np.isnan(values)
    for got, others in ((before[1:], np.tril(faded, -1)[1:]), (after[:-1], np.triu(faded, 1)[:-1])):
        np.testing.assert_allclose(got, others @ np.nan_to_num(values) / others.sum(axis=1))
    assert np.isnan([before[0], after[-1]]).all()


def test_side_levels_see_a_halved_chunk():
    chunks = chunks_of([142, 71, 71], [20, 20, 20])
    before, after = side_levels(chunks, chunks.level, chunks.size.astype(float), 5)[:, :, 1]
    np.testing.assert_allclose(before, [20 / np.e, 0.5, 0, 1, 1, 0], atol=1e-9)
    np.testing.assert_allclose(after, [20 / np.e, 71 / 70, 1, 0, 0, 0], atol=1e-9)
