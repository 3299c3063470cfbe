import pytest

from cix.ide.navigation.calls import function_at, incoming_calls_in_steps, outgoing_calls
from cix.ide.navigation.definition import declarations, type_definition
from cix.ide.navigation.references import highlights_in_steps
from cix.semantics.occurrences import CALLS, DECLARES, READS, WRITES
from cix.source.steps import finish
from tests.support.finished import references
from tests.support.projects import Project

REFERENCES = {
    "a local, not what it hides": "int n; int f() { n = 1; { int «n» = 2; return «$0n» + «n»; } }",
    "a global, not what hides it": "int «n»; int f(int n) { return n; } int g() { return «n$0»; }",
    "a function and its prototype": "int «f»(); int g() { return «$0f»(); } int «f»() { return «f»(); }",
    "a member of one struct": """
        struct A { int «x»; } struct B { int x; }
        A* make();
        int f(A a, B b) { return a.«$0x» + b.x; }
        int g() { return make()->«x»; }
    """,
    "a struct in every kind of type": """
        struct «$0P» { «P»* next; }
        «P» a, b;
        @funcptr<«P», «P»*> maker;
        int f(«P»* p) { «P» q; return sizeof(«P») + ((«P»*) p == &q); }
    """,
    "an enum, with its keyword or without": "enum «$0E» { A } enum «E» a; «E» f(enum «E»); int n = («E»)-1;",
    "a constant of an enum": "enum { «$0A» = 2, B = «A» * 2, C } int a[] = {[«A»] = C};",
    "a typedef": "typedef int «$0T»; typedef «T»* U; int f(U p) { «T» * q; q = p; return («T»)*q + sizeof(«T»); }",
    "a struct that a typedef restates": "typedef struct «N» «$0N»; struct «N» { «N»* next; }; struct «N»;",
    "a struct that a typedef names": "typedef struct { struct { int a; } in; } «$0P»; int n = sizeof((«P»){0}.in.a);",
    "a member of an anonymous union": """
        struct S { union { int «$0a»; long b; }; struct { int a; } other; }
        S s = {.«a» = 1, .other.a = 2};
        int f() { return s.«a» + s.other.a; }
    """,
    "a member of an unnamed struct": "static struct { int «a»; } s = {.«$0a» = 1}; int f() { return s.«a»; }",
    "a variable of an unnamed type": "struct { int a; } «$0s», t; void f() { t = «s»; @out(t.a); }",
    "a label of one function": "void f() { «$0end»: goto «end»; } void g() { end: goto end; }",
    "a constant in lengths": "const int «$0N» = 2; int a[«N»]; struct S { int b[«N»]; }",
    "a macro in all its versions": """
        #ifndef «$0N»
        #define «N» 1
        #else
        #define «N» 2
        #endif
        #define M («N» + 1)
        int a = «N» + M;
        #undef «N»
        int N;
    """,
    "where a macro spells it": """
        #define NEXT («count» + 1)
        #define UNUSED «count»
        #define MEMBER p->count
        int «$0count»;
        int f() { return NEXT + NEXT; }
    """,
    "from a macro's body": """
        #define LEFT p->«$0x»
        struct P { int «x»; }
        int f(P* p) { return LEFT + p->«x»; }
    """,
    "a static name in its own file": """
        //- a.cix
        static int n; int a() { return n; }
        //- main.cix
        #include "a.cix"
        static int «n»; int b() { return «$0n»; }
    """,
    "in each program that includes the file": """
        //- a.cix
        #include "shared.cix"
        int a() { return «one»(); }
        //- b.cix
        #include "shared.cix"
        int b() { return «$0one»(); }
        //- c.cix
        int one() { return one(); }
        //- shared.cix
        int «one»() { return 1; }
    """,
    "in broken code": """
        int «total»;
        void f() { if («total» > ) { «$0total» =
        void g() { «total»++ }
    """,
    "nothing for a number": "int a = 1$02;",
}


@pytest.mark.parametrize("source", REFERENCES.values(), ids=REFERENCES)
def test_references(source):
    project = Project(source)
    assert references(*project.at_cursor()) == project.ranges


def test_references_without_the_declarations():
    project = Project("int f(); int $0f() { return «f»(); }")
    assert references(*project.at_cursor(), with_declarations=False) == project.ranges


def test_highlights_tell_reads_from_writes_and_stay_in_the_file():
    project = Project("""
        //- other.cix
        void clear() { n = 0; }
        //- main.cix
        #include "other.cix"
        int «n»;
        void f() { «$0n» = «n» + 1; «n»++; «n» += ; }
    """)
    roles = [DECLARES, WRITES, READS, WRITES, WRITES]
    assert finish(highlights_in_steps(*project.at_cursor())) == list(zip(project.ranges, roles, strict=True))
    assert [role for _, role in finish(highlights_in_steps(*Project("void f() { $0f(); }").at_cursor()))] == [
        DECLARES,
        CALLS,
    ]


@pytest.mark.parametrize(
    "source",
    [
        "int «f»(); int f() { return $0f(; }",
        "extern int «n»; int $0n;",
        "int «f»() { return $0f(); }",
        "int f(int «a») { return $0a; }",
    ],
)
def test_declarations(source):
    project = Project(source)
    assert declarations(*project.at_cursor()) == project.ranges


@pytest.mark.parametrize("use", ["$0all[0]", "$0make()", "p->$0next + ", "sizeof($0P)"])
def test_type_definition(use):
    project = Project(f"struct «P» {{ P* next; }} P* all[2]; P make(); void f(P* p) {{ {use}; }}")
    assert [type_definition(*project.at_cursor())] == project.ranges


def test_a_number_has_no_type_definition():
    assert type_definition(*Project("int $0n;").at_cursor()) is None


def test_call_hierarchy():
    project = Project("""
        #define STEP middle()
        int leaf() { return 1; }
        int $0middle() { return «leaf»() + «leaf»(; }
        void first() { «STEP»; «middle»(); }
        void second() { «STEP»; }
        @funcptr<int> table = «middle»;
    """)
    at, marks = project.at_cursor(), project.ranges
    assert (function_at(*at).name, function_at(*at).detail) == ("middle", "int ()")
    assert [(each.other.name, each.locations) for each in outgoing_calls(*at)] == [("leaf", marks[:2])]
    callers = [("first", marks[2:4]), ("second", marks[4:5]), ("table", marks[5:])]
    assert [(each.other.name, each.locations) for each in finish(incoming_calls_in_steps(*at))] == callers
    assert function_at(*Project("int $0n;").at_cursor()) is None
