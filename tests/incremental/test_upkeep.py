"""What a workspace that lives all day lets go of: stale files, and whatever a fault has left half done."""

import pytest

from cix.semantics.types import Layout
from cix.workspace.settings import Settings
from cix.workspace.workspace import Workspace
from tests.support.features import FEATURES
from tests.support.garbage import leaving_no_cycle
from tests.support.projects import Project


def test_a_unit_whose_update_raised_is_made_afresh():
    project = Project("int one() { return 1; }\nint two() { return one(); }\n")
    damaged = project.unit
    damaged.declarations.by_name.clear()
    project.replace("int one", "int uno")
    with pytest.raises(KeyError):
        project.codes()
    assert project.unit is not damaged
    assert project.codes() == ["undefined-name"]


def test_an_item_whose_check_raised_is_checked_again():
    project = Project("int one = 1;\nint two() { return one + nope; }\n")
    one = project.unit.items()[0]
    one.interface = Layout({}, 0, False)  # No variable has one.
    with pytest.raises(AssertionError):
        project.codes()
    one.interface = None
    assert project.codes() == ["undefined-name"]


@pytest.mark.parametrize("feature", FEATURES.values(), ids=FEATURES)
@pytest.mark.parametrize("member", ["x", "z"])
def test_a_feature_leaves_no_cycle(feature, member):
    project = Project(
        f"struct P {{ int x; }}\nint get(P* p) {{ return p->{member}; }}\nvoid main() {{ P p; get(&p); }}"
    )
    snapshot = project.snapshot()
    cursors = [snapshot.cursor(line, column) for line in range(3) for column in range(32)]

    def ask_everywhere():
        for cursor in cursors:
            feature(snapshot, cursor)

    ask_everywhere()  # Importing a module may leave one.
    with leaving_no_cycle():
        ask_everywhere()


def test_typing_includes_does_not_pile_up_paths_and_the_last_is_still_watched(tmp_path):
    workspace, main = Workspace(), str(tmp_path / "main.cix")
    for number in range(1000):
        workspace.open(main, f'#include "part_{number // 2}.cix"')
        workspace.unit(main)
        if workspace.tidy({main}):
            workspace.unit(main)
        watched = workspace.files.watched_paths()
        assert str(tmp_path / f"part_{number // 2}.cix") in watched
        assert len(watched) < 300


def test_a_closed_file_is_freed_with_what_only_it_included(tmp_path):
    workspace = Workspace()
    for name, text in {"one": '#include "shared.cix"', "two": '#include "shared.cix"\n#include "own.cix"'}.items():
        (tmp_path / f"{name}.cix").write_text(text)
    for name in ("shared", "own"):
        (tmp_path / f"{name}.cix").write_text(f"int {name};")
    one, two = str(tmp_path / "one.cix"), str(tmp_path / "two.cix")
    workspace.unit(one), workspace.unit(two)
    workspace.tidy({one})
    assert sorted(workspace.files.documents) == [one, str(tmp_path / "shared.cix")]
    assert workspace.unit(two).link_names() == ["shared", "own"]


def test_only_the_last_few_units_with_other_settings_are_kept():
    project = Project("int n;")
    workspace = project.workspace

    def unit(number):
        return workspace.unit_of_root(project.path, Settings(defines={f"D{number}": "1"}))

    units = [unit(number) for number in range(20)]
    assert unit(0) is units[0]
    generation = workspace.generation
    workspace.tidy({project.path})
    assert workspace.generation > generation
    assert [unit(number) is units[number] for number in (0, 1, 19)] == [True, False, True]


def test_settings_can_undefine_what_the_source_or_a_lower_layer_defines():
    project = Project("#define A\n#ifndef A\nint a;\n#endif\n#ifndef B\nint b;\n#endif", defines={"B": "1"})
    assert project.unit.link_names() == []
    assert project.workspace.unit(project.path, Settings(undefined=["A", "B"])).link_names() == ["a", "b"]
