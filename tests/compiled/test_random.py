import numba
import numpy as np
import pytest
from helpers import assert_within_error
from scipy import stats

from spreadlib.compiled import draws, words


@numba.njit
def exponentials(n):
    state, out = draws.stream(1, 0), np.empty(n)
    for i in range(n):
        state, out[i] = draws.exponential(state)
    return out


@numba.njit
def thinned(seeds, out, digits, raw):
    state = (words.load(seeds, 0), words.load(seeds, 1), words.load(seeds, 2), words.load(seeds, 3))
    for i in range(len(out)):
        if raw:
            state, word = words.random_word(state)
        else:
            state, word = words.thin(state, words.fill(state[0], -1), digits)
        words.store(out, i, word)


@numba.njit
def counted_by_bit(array, n, scratch, counts):
    words.count_by_bit(array, n, scratch, counts)


@numba.njit
def tabled_waits(scale, table, n):
    out = np.empty(n + 3, np.uint32)
    draws.fill_failures(draws.stream(1, 0), scale, table, out, n)
    return out[:n]


@pytest.mark.parametrize("p", [1, 0.9999, 0.5, 0.1, 0.011, 0.001])
def test_tabled_waits_are_geometric_in_body_and_tail(p):
    scale, n = draws.wait_scale(p), 2_000_000
    waits = tabled_waits(scale, draws.wait_table(scale), n)
    for k in {0, 1, 2, *(int(x * scale) for x in (0.5, 2, 5, 9))}:
        chance = (1 - p) ** (k + 1)
        assert_within_error((waits > k).mean(), chance, np.sqrt(chance * (1 - chance) / n))


def test_waits_from_one_random_word_are_independent():
    scale, n = draws.wait_scale(0.1), 500_000
    waits = tabled_waits(scale, draws.wait_table(scale), 4 * n).reshape(n, 4)
    for correlation in np.corrcoef(waits.T)[np.triu_indices(4, 1)]:
        assert_within_error(correlation, 0, n**-0.5)


def test_ziggurat_is_exponential_in_body_and_tail():
    sample = exponentials(4_000_000)
    edges = np.append(np.linspace(0, 10, 201), np.inf)
    expected = len(sample) * np.diff(stats.expon.cdf(edges))
    assert stats.chisquare(np.histogram(sample, edges)[0], expected).pvalue > 1e-4


def test_every_lane_is_numpys_sfc64():
    seeds, out = words.generator(3, 0, 512), words.allocate((20,), 512)
    thinned(seeds, out, 0, True)
    for lane in range(8):
        reference = np.random.SFC64()
        reference.state = reference.state | {"state": {"state": seeds["lanes"][:, lane].copy()}}
        assert np.array_equal(out["lanes"][:, lane], reference.random_raw(20))


@pytest.mark.parametrize("p", [0, 1e-4, 0.1, 1 / 3, 0.5, 0.999, 1])
def test_thinning_keeps_each_bit_with_chance_p(p):
    out, counts = words.allocate((5000,), 512), np.zeros(512, np.int64)
    thinned(words.generator(0, 0, 512), out, words.binary_digits(p), False)
    bits = np.unpackbits(out.view(np.uint8), bitorder="little").reshape(-1, 512)
    assert_within_error(bits.mean(), p, (p * (1 - p) / bits.size) ** 0.5)
    counted_by_bit(out, len(out), words.allocate((1,), 512), counts)
    assert np.array_equal(counts, bits.sum(axis=0))
