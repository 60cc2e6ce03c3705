from itertools import combinations, combinations_with_replacement

import numpy as np
import pytest

from sched_core import InputError
from sched_core.experiments.orthogonal import arrange, standard_arrays


def meetings(one, other):
    counts = np.zeros((one.max() + 1, other.max() + 1), int)
    np.add.at(counts, (one, other), 1)
    return counts


def test_in_a_standard_array_all_pairs_of_levels_meet_equally_often():
    for array in standard_arrays():
        assert all(np.ptp(meetings(*pair)) == 0 for pair in combinations(array.T, 2)), array.shape
    shapes = {array.shape for array in standard_arrays()}
    assert {
        (4, 3),
        (8, 7),
        (9, 4),
        (12, 11),
        (16, 15),
        (16, 5),
        (18, 8),
        (25, 6),
        (27, 13),
    } < shapes


def test_any_mix_of_levels_meets_in_proportion():
    for count in range(1, 6):
        for levels in combinations_with_replacement((3, 2, 5, 4, 6), count):
            _, rows = arrange(levels)
            assert [len(set(column)) for column in rows.T] == list(levels)
            for counts in (meetings(*pair) for pair in combinations(rows.T, 2)):
                assert (counts * len(rows) == np.outer(counts.sum(1), counts.sum(0))).all(), levels


@pytest.mark.parametrize(
    ("levels", "kind", "name", "rows"),
    [
        ((2, 2, 2), "orthogonal", "L4", 4),
        ((2, 4, 2), "orthogonal", "L8", 8),
        ((3,) * 5, "orthogonal", "L18", 18),  # not L16, in which a level would run twice as often
        ((2, 3, 3), "orthogonal", "L9", 9),  # L18 would save nothing
        ((4, 4, 2, 2, 2, 2), "orthogonal", "L16", 16),
        ((3,) * 8, "orthogonal", "L27", 27),
        ((3, 4), "orthogonal", "full", 12),
        ((9, 2), "orthogonal", "full", 18),
        ((3, 3, 3, 3), " l27", "L27", 27),
        ((3, 3, 3, 3), "Full", "full", 81),
    ],
)
def test_the_array_that_is_chosen(levels, kind, name, rows):
    found, array = arrange(levels, kind)
    assert (found, len(np.unique(array, axis=0))) == (name, rows)


def test_l16_is_the_batch_papers_table_5():
    _, rows = arrange((4, 4, 4))
    assert rows[:, :2].tolist() == [[a, b] for a in range(4) for b in range(4)]
    assert "".join(map(str, rows[:, 2] + 1)) == "1234214334124321"


@pytest.mark.parametrize(
    ("levels", "kind", "words"),
    [
        ((3,) * 5, "L9", "L9 has no room for levels 3 x 3 x 3 x 3 x 3. Use L16, L18"),
        ((2, 2), "L5", 'no array "L5"'),
        ((3,) * 7, "full", "2,187 combinations.*Use an orthogonal array"),
        ((20,) * 9, "orthogonal", "Use fewer factors or levels"),
    ],
)
def test_an_array_that_cannot_be_is_refused(levels, kind, words):
    with pytest.raises(InputError, match=words):
        arrange(levels, kind)
