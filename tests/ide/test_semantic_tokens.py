import random

import pytest

from cix.ide.core.snapshot import Snapshot
from cix.ide.display.semantic_tokens import MODIFIERS, TYPES
from cix.source.lines import split_lines
from cix.source.locations import Location
from cix.source.steps import finish
from cix_lsp.token_stream import Encoder, TokenStream
from tests.support.editing import FILES, edit_at_random, open_all
from tests.support.projects import Project

CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


def all_numbers(snapshot, encoding="utf-16"):
    stream = TokenStream(Encoder(encoding))
    stream.update(snapshot)
    return stream.numbers()


def decoded(text, numbers, encoding="utf-16"):
    """Each token as its text, type and modifiers."""
    codec, unit = CODECS[encoding]
    lines, line, column, tokens = split_lines(text), 0, 0, []
    for index in range(0, len(numbers), 5):
        down, across, length, type, bits = numbers[index : index + 5]
        line, column = line + down, across + (0 if down else column)
        spelled = lines[line].encode(codec)[column * unit : (column + length) * unit].decode(codec)
        tokens.append(
            " ".join([spelled, TYPES[type], *[name for bit, name in enumerate(MODIFIERS) if bits >> bit & 1]])
        )
    return tokens


def coloured(source, encoding="utf-16"):
    project = Project(source)
    return decoded(project.text(), all_numbers(project.snapshot(), encoding), encoding)


def test_every_kind_of_name():
    source = """
        #define TWO (one + one)
        struct S { int m; }
        static const int one = 1;
        void f(S* s);
        void f(S* s) { static int n; again: s->m = TWO + n; @out(one); goto again; }
    """
    assert coloured(source) == [
        "TWO macro declaration definition",
        "S struct declaration definition",
        "m property declaration definition",
        "one variable declaration definition readonly static globalScope",
        "f function declaration",
        "S struct",
        "f function declaration definition",
        "S struct",
        "s parameter declaration definition",
        "n variable declaration definition static",
        "again label declaration definition",
        "s parameter",
        "m property modification",
        "TWO macro",
        "n variable static",
        "@out function defaultLibrary",
        "one variable readonly static globalScope",
        "again label",
    ]


def test_broken_code_keeps_its_colours():
    tokens = coloured("void f(int a) {\n    f(a +\n    if (a) { missing(a.\nint g;")
    assert [token.split()[0] for token in tokens] == ["f", "a", "f", "a", "a", "a", "g"]


@pytest.mark.parametrize("encoding", CODECS)
def test_inactive_lines_and_wide_characters(encoding):
    source = "#ifdef A\r\nint é😀;\r\n\r\n  /* two\r\n lines */\r\n#else\r\n"
    source += '/*😀*/ byte* a = "é😀"; int b; /*é*/ int c;\r\n#endif'
    project = Project("")
    project.workspace.open(project.path, source)
    tokens = decoded(source, all_numbers(project.snapshot(), encoding), encoding)
    assert tokens[:4] == ["A macro", "int é😀; comment", "/* two comment", "lines */ comment"]
    assert [token.split()[0] for token in tokens[4:]] == ["a", "b", "c"]


def test_a_range_has_only_its_lines():
    project = Project("int a;\nvoid f() {\n    a = 1;\n    f();\n}\nint b;")
    numbers = finish(Encoder("utf-16").numbers_within(project.snapshot(), Location(project.path, 3, 0, 5, 2)))
    assert [token.split()[0] for token in decoded(project.text(), numbers)] == ["f", "b"]


@pytest.mark.parametrize("seed", range(10))
def test_deltas_add_up_to_a_fresh_answer(seed):
    chooser, texts, undo = random.Random(seed), dict(FILES), []
    workspace, encoder = open_all(texts), Encoder("utf-16")
    held = {path: (TokenStream(encoder), []) for path in texts}
    for _ in range(30):
        fresh = open_all(texts)
        for path, (stream, numbers) in chooser.sample(list(held.items()), 2):
            for edit in reversed(stream.update(Snapshot(workspace, path))):
                numbers[edit.start : edit.start + edit.count] = edit.numbers
            assert numbers == all_numbers(Snapshot(fresh, path))
        for _ in range(chooser.choice([1, 1, 3])):
            edit_at_random(workspace, texts, chooser, undo)


def test_a_delta_costs_the_edit():
    functions = "".join(f"int f{number}(int a) {{ return a; }}\n" for number in range(200))
    project = Project(f"int first() {{ return limit; }}\n{functions}int limit;\n")
    stream = TokenStream(Encoder("utf-16"))
    stream.update(project.snapshot())
    for part in project.snapshot().parts():
        part.derived.clear()
    project.replace("int limit;", "const int limit = 1;")
    assert [(edit.count, len(edit.numbers)) for edit in stream.update(project.snapshot())] == [(5, 5), (5, 5)]
    assert sum(bool(part.derived) for part in project.snapshot().parts()) <= 4


def test_the_librarys_functions_are_not_static():
    source = "#include <std/memory.cix>\nstatic void f() { free(0); f(); }"
    assert coloured(source)[1:] == ["free function defaultLibrary", "f function static"]


def test_a_prototype_is_coloured_as_it_is_written_whatever_else_has_its_name():
    assert coloured("#include <std/math.cix>\nstatic int abs(int);") == ["abs function declaration static"]
