"""Syntax beside types, and the analysis of effects, which is reached through it."""

import pytest

from cix.ide.core.bodies import body_of
from cix.semantics import typed
from cix.semantics.effects import effects_of
from cix.syntax import tree
from tests.support.projects import Project

BEFORE = "struct S { int m; int row[2]; } int g; int f() { return 1; }\n#define TWICE a + a\n"
HEAD = "int main(int a, int b, int* p, S s, S* q, @funcptr<int> h) { int v[3]; "


def selected(code):
    """The body, and the path to the marked code."""
    text = BEFORE + HEAD + code + " }"
    project = Project(text)
    item = project.unit.items()[-1]
    document, at = item.part.document, project.ranges[0]
    start, end = (document.offset_in(item.part.chunk, *each) for each in (at.key()[1:3], at.key()[3:]))
    body = body_of(project.unit, item)
    return body, body.path_to(start, end)


@pytest.mark.parametrize(
    "code, syntax, checked",
    [
        ("b = «(a + 1)» * 2;", tree.Parenthesized, typed.Binary),
        ("«int x, y;»", tree.Declaration, typed.DeclarationList),
        ("int x, «y»;", tree.Variable, typed.Declaration),
        ("int x[] = «{1, 2}»;", tree.BraceList, typed.BraceList),
        ("a * «b»;", tree.Name, typed.VariableName),
        ("S * «t»;", tree.Variable, typed.Declaration),
        ("p = «v»;", tree.Name, typed.AddressOf),
        ("h = { | «return 1;» };", tree.Return, typed.Return),
        ("switch (a) { case «1»: break; }", tree.Literal, typed.Number),
    ],
)
def test_a_syntax_node_leads_to_its_typed_node(code, syntax, checked):
    body, path = selected(code)
    assert (type(path[-1]), type(body.typed_of(path[-1]))) == (syntax, checked)
    assert isinstance(body.typed_of(path[0]), typed.Block)


def test_nodes_from_a_macro_share_a_span_but_not_their_types():
    body, path = selected("b = «TWICE»;")
    assert [type(body.typed_of(node)) for node in path[-2:]] == [typed.Binary, typed.VariableName]


def test_a_body_is_made_again_when_what_it_looked_up_changes():
    project = Project("int g;\nvoid f() { g; }")

    def type_of_g():
        body = body_of(project.unit, project.unit.items()[-1])
        return str(body.typed_of(body.syntax.statements[0].expression).type)

    assert type_of_g() == "int"
    project.replace("int g", "long g")
    assert type_of_g() == "long"


def effects(code):
    body, path = selected(code)
    return effects_of([body.typed_of(path[-1])])


def summary(found):
    sets = ["reads", "writes", "addressed", "declares", "calls"]
    flags = ["reads_memory", "writes_memory", "calls_pointer", "interacts", "may_fault", "has_errors"]
    words = [f"{kind}:{','.join(each.name for each in getattr(found, kind))}" for kind in sets if getattr(found, kind)]
    words += [flag for flag in flags if getattr(found, flag)]
    return " ".join(words + [type(jump).__name__ for jump in found.exits])


@pytest.mark.parametrize(
    "code, expected",
    [
        ("«a = b + g + g;»", "reads:b,g writes:a"),
        ("«a += b++;»", "reads:a,b writes:a,b"),
        ("«s.m = a;»", "reads:a writes:s"),
        ("«s.row[a] = v[b];»", "reads:a,v,b writes:s may_fault"),
        ("«q->row[0] = 1;»", "reads:q writes_memory may_fault"),
        ("«*p»;", "reads:p reads_memory may_fault"),
        ("«&q->m»;", "reads:q"),
        ("«p = a ? &s.m : v;»", "reads:a writes:p addressed:s,v"),
        ("«a / 2 + b % 3»;", "reads:a,b"),
        ("«a /= b»;", "reads:a,b writes:a may_fault"),
        ("«f() + h()»;", "reads:h calls:f calls_pointer"),
        ("«sizeof(f()) + @sqrt(a)»;", "reads:a"),
        ("«h = { | g = 1; return f(); };»", "writes:h"),
        ('«@out("a");»', "reads_memory interacts"),
        ("«absent + a»;", "reads:a has_errors"),
        ("«int x = a, y;»", "reads:a declares:x,y"),
        ("«while (a) { if (b) break; continue; }»", "reads:a,b"),
        ("while (a) «{ if (b) break; continue; }»", "reads:b Break Continue"),
        ("while (a) «switch (b) { case 1: break; default: continue; }»", "reads:b Continue"),
        ("«{ goto inner; inner: goto outer; }» outer: ;", "Goto"),
        ("«for (;;) { return a; }»", "reads:a Return"),
    ],
)
def test_what_code_reads_writes_and_leaves_by(code, expected):
    assert summary(effects(code)) == expected


@pytest.mark.parametrize(
    "code, acts",
    [
        ("«*p + v[a] / b»;", False),
        ("«{ int x; x = a; }»", False),
        ("«{ static int x; x = a; }»", True),
        *[(f"«{code}»", True) for code in ["a++;", "*p = 1;", "f();", "h();", "@assert(a);", "return 1;", "absent;"]],
    ],
)
def test_side_effects(code, acts):
    assert effects(code).has_side_effects() is acts
