"""Files as cm68/ccc's first pass writes them run right or are refused, and Cix's own keep their 8-byte pointers."""

import random
import re

import pytest

from cix.driver.stages import Request, emit
from cix.source.errors import InputError
from tests.support.programs import open_source
from tests.support.reference import reference_file
from tests.support.trees import open_file, run_file


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.sexpr"


def function(name, body, header="() _short_"):
    return f"\n; Function: {name}\n(f {name} {header}\n  (B {' '.join(body.split())}))\n"


def upstream(body, items=""):
    """A file in upstream's layout, whose `main` has this body."""
    return (function("main", body) + items).encode("latin-1")


CASES = ["array_store", "member_assignment", "pointer_result", "prototype", "static_local", "switch", "void_parameters"]


@pytest.mark.parametrize(("name", "status"), [*[(name, 7) for name in CASES], ("pointer_array", 4)])
@pytest.mark.parametrize("optimize", [False, True])
def test_recorded_files(path, name, status, optimize):
    assert (
        run_file(path, reference_file(f"cases/sexpr/{name}.sexpr").read_bytes(), optimize=optimize).exit_code == status
    )


SWITCH = """(d r _short_) (S (M:s $Ax) (C 1 ()) (E (P:s $r (N:s 1))) (C 2 ()) (E (P:s $r (N:s 2))) (K)
    (O ()) (E (P:s $r (N:s 4))) (C 3 ()) (C 5 ()) (E (P:s $r (N:s 8)))) (R (M:s $r))"""

# By the C that each stands for: the body of `main`, the other items, and the exit status.
PROGRAMS = {
    "char a[3]; a[2] = 3; a[1] = 7; a[0] = 1": (
        """(E (=:p (+ $_a 2) (N:b 3))) (E (=:p (+ $_a 1) (N:b 7))) (E (=:p (+ $_a 0) (N:b 1)))
        (R (+ (M:b (+ $_a 1)) (M:b (+ $_a 2))))""",
        "(g $_a :array:3)",
        10,
    ),
    "long a[3]; a[2] = 70000; a[1] = -1; a[1] = 0": (
        """(E (=:p (+ $_a 8) 70000)) (E (=:p (+ $_a 4) -1)) (E (=:p (+ $_a 4) 0))
        (R (/ (+ (M:l (+ $_a 8)) (M:l (+ $_a 4))) 1000))""",
        "(g $_a :array:3)",
        70,
    ),
    "int a[2]; a[1] = 5; a[0] = f(); a[0] += 1; a[0]++": (
        """(d a :array:2) (E (=:p (+ $a 2) (N:s 5))) (E (=:p (+ $a 0) (@ $_f))) (E (P:p (+ $a 0) (N:s 1)))
        (E (\xef (+ $a 0))) (R (+ (- (M:s (+ $a 0)) 300) (M:s (+ $a 2))))""",
        function("f", "(R 300)"),
        7,
    ),
    "void set(int *p, int i) { p[i] = 6; *p = 1; }": (
        "(E (@ $_set $_a 1)) (R (+ (+ (M:s (+ $_a 0)) (M:s (+ $_a 2))) (M:s (+ $_a 4))))",
        function(
            "set",
            "(E (=:p (+ $Ap (* (M:s $Ai) 2)) (N:s 6))) (E (=:p (M:p $Ap) (N:s 1)))",
            "(i:_short_ p) _void_\n  (d i _short_) (d p :ptr)",
        )
        + "(g $_a :array:-1 (, (, 10 20) 30))",
        37,
    ),
    "long *p = a; p++; p = p + 1; return *p + (p - a)": (
        """(d p :ptr) (E (=:p $p $_a)) (E (\xef $p)) (E (=:p $p (+ (M:p $p) 1)))
        (R (+ (M:l (M:p $p)) (- (M:p $p) $_a)))""",
        "(g $_a :array:3 (, (, 10 20) 30))",
        32,
    ),
    "v.l = 100000; v.n = x; v.c = 2; v.n += 1": (
        """(E (Y:7 (+ $_v 3) 100000)) (E (Y:7 (+ $_v 1) $_x)) (E (Y:7 (+ $_v 0) 2)) (E (P:s (+ $_v 1) (N:s 1)))
        (R (+ (+ (M:b (+ $_v 0)) (M:s (+ $_v 1))) (/ (M:l (+ $_v 3)) 10000)))""",
        "(g $_v :struct:7) (g $_x _short_ 4)",
        17,
    ),
    "a.n = 1; b.n = 2; a.next = &b; b.next = 0; for (p = &a; p; p = p->next) s += p->n": (
        """(d p :ptr) (d s _short_) (E (Y:4 (+ $_a 2) 1)) (E (Y:4 (+ $_b 2) 2)) (E (Y:4 (+ $_a 0) $_b))
        (E (Y:4 (+ $_b 0) 0)) (F (=:p $p $_a) (M:p $p) (=:p $p (M:p (+ (M:p $p) 0)))
        (E (P:s $s (M:s (+ (M:p $p) 2))))) (R (M:s $s))""",
        "(g $_a :struct:4) (g $_b :struct:4)",
        3,
    ),
    'struct { char *s; int n; } t[2] = {{"a", 1}, {"b", 2}}': (
        "(R (+ (M:b (M:p (+ (+ $_t 4) 0))) (M:s (+ (+ $_t 4) 2))))",
        '(L (s str0 "a") (s str1 "b")) (g $_t :array:2 (list (, $_str0 1) (, $_str1 2)))',
        100,
    ),
    "int a[3] = {4, 5, 6} in a function": (
        "(d a :array:3) (E (Y:3 $a (, (, 4 5) 6))) (R (+ (M:s (+ $a 0)) (M:s (+ $a 4))))",
        "",
        10,
    ),
    "switch falls through": (
        "(R (+ (+ (@ $_f 1) (* (@ $_f 2) 16)) (+ (* (@ $_f 9) 10) (@ $_f 5))))",
        function("f", SWITCH, "(x:_short_) _short_\n  (d x _short_)"),
        163,
    ),
    "static int next(void) { static int n; return ++n; } int unused();": (
        "(E (@ $Sa_b_next)) (R (@ $Sa_b_next))",
        function("next", "(d n _short_) (R (\xcf $Sa_b_next_n_0))", "(_:_void_) _short_") + "(g $_unused :size:0)",
        2,
    ),
    "int *at(); f = at; *(*f)() = 9": (
        "(d f :ptr) (E (=:p $f $_at)) (E (=:p (@ (M:s (M:p $f))) (N:s 9))) (R (M:s $_x))",
        function("at", "(R $_x)", "() void") + "(g $_x _short_)",
        9,
    ),
    "unsigned char c = 200; p = &c; return *p / 2": (
        "(d c _uchar_) (d p :ptr) (E (=:b $c (N:b 200))) (E (=:p $p $c)) (R (/ (M:b (M:p $p)) 2))",
        "",
        100,
    ),
    "unsigned u = -1; return u == -1": ("(d u _ushort_) (E (=:s $u (N:s -1))) (R (Q (M:s $u) -1))", "", 1),
    "for (i = 0, j = 9; i < j; i++, j--);": (
        """(d i _short_) (d j _short_) (F (, (=:s $i (N:s 0)) (=:s $j (N:s 9))) (< (M:s $i) (M:s $j))
        (, (\xef $i) (\xf6 $j)) (;)) (R (M:s $j))""",
        "",
        4,
    ),
    "long a[20000], indexed by name": (
        "(E (=:p (+ $_a 79996) 7)) (E (=:p (+ $_a 79992) 1)) (R (M:l (+ $_a 79996)))",
        "(g $_a :array:20000)",
        7,
    ),
}


@pytest.mark.parametrize("name", PROGRAMS)
@pytest.mark.parametrize("optimize", [False, True])
def test_programs(path, name, optimize):
    body, items, status = PROGRAMS[name]
    assert run_file(path, upstream(body, items), optimize=optimize).exit_code == status


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("(d a :array:40000) (d p :ptr) (E (=:p $p $a)) (R (M:s (M:p $p)))", "64 KiB"),
        ("(d x _short_) (d p :ptr) (E (=:p $p $x)) (E (@ $_main)) (R (M:s (M:p $p)))", "64 KiB"),
        ("(d a :array:2) (E (=:p (+ $a 0) (N:b 200))) (R (> (M:b (+ $a 0)) 100))", "whether it is signed"),
    ],
)
def test_what_stops_a_run(path, body, cause):
    outcome = run_file(path, upstream(body), optimize=False)
    assert cause in outcome.failure.cause
    assert outcome.failure.calls[0].location.line == 3


@pytest.mark.parametrize(
    ("marked", "message"),
    [
        ("^(D (E (\xef $_x)) ()) (R 0)", "`do` loop"),
        ("(W (M:s $_x) (B (I (M:s $_x) ^(B)) (K)))", "`continue`"),
        ("(R (@ ^$_f))", "a prototype but no body"),
        ("(R (M:s (+ ^(+ $_a (* (M:s $_x) 6)) (* (M:s $_x) 6))))", "second index"),
        ("(R (M:s ^(+ (+ $_v 2) (* (M:s $_x) 2))))", "index into a member"),
        ("(E (=:p $_p $_x)) (R (M:s ^(+ (M:p $_p) 2)))", "bytes or elements"),
        ("(E (=:p $_p (+ (M:p $_p) 1))) (R (+ (M:b ^(+ (M:p $_p) 0)) (M:b (+ (M:p $_p) 1))))", "`p + n`"),
        ("(E ^(\xef $_p))", "what this pointer points at"),
        ("(E ^(\xef (+ $_a 2)))", "how wide"),
        ("(E ^(Y:4 (+ $_v 0) 1)) (R (+ (M:b (+ $_v 0)) (M:s (+ $_v 0))))", "how wide"),
        ("(E (Y:4 $_v ^(@ $_main)))", "return a struct"),
        ("(E (=:p $_p ^(M:s (+ $_v 2)))) (R (M:b (M:p $_p)))", "array within a struct"),
        ("(E (=:p $_p ^(W:p (M:s $_x))))", "it was an integer"),
    ],
)
def test_what_is_refused(path, marked, message):
    items = "(g $_x _short_) (g $_p :ptr) (g $_a :array:4) (g $_v :struct:4) (g $_f :size:0)"
    with pytest.raises(InputError, match=re.escape(message)) as raised:
        open_file(path, upstream(marked.replace("^", ""), items))
    assert (raised.value.line, raised.value.column) == (3, len("  (B ") + marked.index("^"))


def test_a_damaged_file_is_built_or_refused(path):
    chance, refused = random.Random(1), 0
    for body, items, _ in list(PROGRAMS.values()) * 5:
        pieces = re.findall(rb"[()]|[^()\s]+|\s+", upstream(body, items))
        words = [index for index, piece in enumerate(pieces) if piece.strip(b" \n()")]
        pieces[chance.choice(words)] = chance.choice([b"", b"()", pieces[chance.choice(words)]])
        try:
            open_file(path, b"".join(pieces), optimize=False).builder.link()
        except InputError:
            refused += 1
    assert refused > 30


# The two dialects.

# As ccc's, it stores 2 bytes and gives 5. As Cix's, it stores 8 and gives 0.
EITHER = """(d v :struct:8) (d p :ptr) (E (=:s (+ $v 2) 5)) (E (=:p $p (+ $v 0))) (E (=:p (M:p $p) (M:s $_zero)))
    (R (M:s (+ $v 2)))"""


@pytest.mark.parametrize(("dialect", "status"), [("ccc", 5), ("cix", 0)])
def test_a_file_that_could_be_either_must_say_which(path, dialect, status):
    text = f"(g $_zero _short_) (f main () _short_ (B {EITHER}))"
    with pytest.raises(InputError, match=r"`\(dialect cix\)` or `\(dialect ccc\)`"):
        open_file(path, text)
    assert run_file(path, f"(dialect {dialect}) {text}").exit_code == status


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
def test_the_layout_tells_where_no_form_does(path, line_end):
    theirs = upstream(
        "(d x _short_) (d p :ptr) (E (=:p $p $x)) (E (=:p (+ $p 0) (M:s $_y))) (R (M:s $x))", "(g $_y _short_ 3)"
    )
    assert run_file(path, theirs.replace(b"\n", line_end)).exit_code == 3
    source = """
        struct S { int* p; short n; }
        S v; int x = 3;
        int main() { v.n = 4; v.p = &x; return *v.p + v.n; }
    """
    ours = emit(Request("sexpr", open_source(source))).content()
    assert run_file(path, ours.replace(b"\n", line_end)).exit_code == 7


def test_parameters_are_not_taken_for_forms(path):
    source = """
        int far[40000];
        int f(int* str, int s) { int** q = &str; *q = str + 2; return *str + s; }
        int main() { far[30002] = 4; return f(far + 30000, 1); }
    """
    assert run_file(path, emit(Request("sexpr", open_source(source))).content()).exit_code == 5
