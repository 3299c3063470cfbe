"""Whatever is joined from encoded parts reads back as the plain data would."""

import json

from cix_lsp.encoded import HOLE, Template, array, encode, fill_hole, record, run, with_holes

AWKWARD = '100%d %% "line":7, \\ \ud800 😀'


def test_parts_join_into_arrays_and_objects():
    items = array([run([]), run([1, AWKWARD]), encode({}), run([]), encode([])])
    joined = record({"items": items, "plain": True, "id": -1, "none": array([])})
    assert json.loads(joined.text) == {"items": [1, AWKWARD, {}, []], "plain": True, "id": -1, "none": []}
    assert json.loads(fill_hole(json.dumps([AWKWARD, HOLE]).encode(), items)) == [AWKWARD, [1, AWKWARD, {}, []]]


def test_a_template_opens_the_chosen_numbers_and_leaves_text_alone():
    def entries(first):
        shared = {"line": first, "character": 1}
        return [{"name": AWKWARD, "start": shared, "again": [shared]}, {"line": first + 2}]

    numbers = []
    template = Template(with_holes(entries(5), frozenset(["line"]), numbers))
    assert numbers == [5, 5, 7]
    assert json.loads(array([template.fill([10, 10, 12])]).text) == entries(10)
