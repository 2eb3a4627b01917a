import numpy as np
import pytest
from arch.bootstrap import MCS

from forepool._errors import InputError
from forepool._evaluate.compare import compare, mark
from forepool._evaluate.mcs import mcs_p_values, sidak

OPTIONS = {"draws": 500, "block_length": 15, "seed": 3}


def losses(seed, rows=407):
    generator = np.random.default_rng(seed)
    return np.abs(generator.normal(size=(rows, 1)) + generator.normal(size=(rows, 6))) + np.linspace(0, 0.15, 6)


@pytest.mark.parametrize("seed", range(5))
def test_p_values_equal_those_of_arch(seed):
    theirs = MCS(losses(seed), 0.05, reps=500, block_size=15, method="R", bootstrap="circular", seed=3)
    theirs.compute()
    expected = theirs.pvalues.sort_index()["Pvalue"]
    assert expected.between(0.005, 0.995).any()
    np.testing.assert_allclose(mcs_p_values(losses(seed), **OPTIONS), expected)


def test_identical_candidates_share_their_p_value_and_rank():
    doubled = losses(0)[:, [0, 1, 2, 3, 4, 5, 3]]
    rows = compare(doubled, list("abcdefg"), "candidate", **OPTIONS)
    assert [row["p_mcs"] for row in rows[:6]] == mcs_p_values(losses(0), **OPTIONS).tolist()
    assert rows[6] | {"candidate": "d"} == rows[3]
    assert rows[3]["rank"] % 1 == 0.5


def test_a_constant_difference_is_certain():
    column = np.arange(40.0) % 4
    assert mcs_p_values(np.column_stack([column + 1, column]), **OPTIONS).tolist() == [0, 1]


def test_too_few_rows_are_refused():
    with pytest.raises(InputError, match="rows"):
        mcs_p_values(losses(0, rows=3), **OPTIONS)


@pytest.mark.parametrize(("tests", "at_95", "at_75"), [(9, 0.0057, 0.0315), (3, 0.017, 0.091), (4, 0.013, 0.069)])
def test_sidak_levels_are_the_papers(tests, at_95, at_75):
    assert (sidak(0.05, tests), sidak(0.25, tests)) == pytest.approx((at_95, at_75), abs=5e-4)


def test_marks_are_those_of_table_4_1():
    assert [mark(p, 9) for p in (0.0004, 0.012, 0.030, 0.041)] == ["", "*", "*", "**"]
