from itertools import product

import pytest

from cix.source.edit_distance import closest, edit_distance


def by_the_table(one, other):
    table = {}
    for i, j in product(range(len(one) + 1), range(len(other) + 1)):
        costs = [i + j]
        if i and j:
            costs += [table[i - 1, j] + 1, table[i, j - 1] + 1, table[i - 1, j - 1] + (one[i - 1] != other[j - 1])]
        if i > 1 and j > 1 and one[i - 2 : i] == other[j - 2 : j][::-1]:
            costs.append(table[i - 2, j - 2] + 1)
        table[i, j] = min(costs)
    return table[len(one), len(other)]


@pytest.mark.parametrize("most", range(4))
def test_the_bounded_search_agrees_with_dynamic_programming(most):
    words = ["".join(letters) for length in range(5) for letters in product("abc", repeat=length)]
    for one, other in product(words[::3], words):
        assert edit_distance(one, other, most) == min(by_the_table(one, other), most + 1), (one, other)


def test_the_nearest_comes_first_and_case_is_free():
    assert closest("cuont", ["mount", "total", "count", "CUONT", "cuont"]) == ["CUONT", "count", "mount"]
