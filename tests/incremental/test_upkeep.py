"""What a workspace that lives all day lets go of: stale files, and whatever a fault has left half done."""

import pytest

from cix.semantics.types import Layout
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
