"""Inputs for the fuzzing of Cix source: small samples, and mutations that mostly keep to the grammar."""

import ast
import re
import textwrap
from functools import lru_cache
from pathlib import Path

from tests.fuzz.mutation import mutate

_TESTS = Path(__file__).resolve().parents[1]
_MAX_SNIPPET = 1200
_ITEM = re.compile(r"\s*(#|//|struct|enum|union|typedef|global|static|\w+[\s*]+\w+\s*\([^;]*\)\s*\{)")
# What the tests' fragments mostly mean by these names.
_USUAL_NAMES = {
    **{name: f"int {name} = 3;" for name in ("n", "i", "x", "y", "m")},
    **{"u": "uint u = 4;", "l": "long l = 5;", "d": "double d = 1.5;", "b": "byte b = 7;", "s": 'byte* s = "ab";'},
    **{"a": "int a[4];", "row": "int row[4];", "p": "int* p;", "point": "struct Point { int x; int y; } Point point;"},
}
_TOKEN = re.compile(rb"""\s+|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|\d[\w.]*|[@#]?\w+|[-+*/%&|^<>=!#.]+|.""", re.S)
# Tokens that can stand for one another.
_FAMILIES = [
    text.split()
    for text in [
        b"+ - * / % & | ^ << >> < > <= >= == != && || , = ##",
        b"= += -= *= /= %= &= |= ^= <<= >>=",
        b"++ -- ! ~",
        b". ->",
        b"byte sbyte short ushort int uint long ulong float double bool void int* byte*",
        b"struct union enum",
        b"break continue return",
        b"if while switch",
        b"global static const typedef",
        b"#if #ifdef #ifndef #elif #else #endif #define #undef #error #warning #pragma #include",
        b"0 1 2 7 31 32 63 64 255 256 65535 2147483647 4294967295u 9223372036854775807 0.5 1e308 1.5f 'a' true null",
    ]
]
_FAMILY_OF = {token: family for family in reversed(_FAMILIES) for token in family}
_WRAPPERS = [
    *b"(-X) (~X) (!X) (*X) (&X) (X++) (--X) X[Y] X(Y) X.Y (X?Y:X) (X=Y) (X,Y) (X+Y) (X/Y) (X<<Y) (X&&Y) (X<Y)".split(),
    *b"((byte)X) ((double)X) ((ulong)X) ((int*)X) sizeof(X) @sqrt(X) {X,Y} #X X##Y defined(X) __VA_ARGS__ ...".split(),
    b"X\\\nY",
]
_ENCLOSURES = [
    *[b"if (Y) {X}", b"while (Y) {X break;}", b"do {X} while (0);", b"for (int k = 0; k < 3; k++) {X}"],
    *[b"switch (Y) { case 3: X default: ; }", b"goto past; X past: ;", b"{ @funcptr<void> g = { | X }; g(); }"],
    *[b"\n#if Y\nX\n#else\nX\n#endif\n", b"\n#define M(Y, ...) X\nM(Y)", b"\n#define Y Y + 1\nX"],
]
_OPENERS, _CLOSERS = (b"(", b"[", b"{"), (b")", b"]", b"}")


def snippets():
    """The pieces of Cix in the tests' own tables, as programs. They are tiny, and show nearly every diagnostic."""
    texts = {
        re.sub(r"[«»]|\$0", "", textwrap.dedent(node.value))
        for path in _TESTS.glob("*/test_*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and re.search(r";|#(if|def)", node.value)
    }
    return [_as_program(text).encode(errors="replace") for text in sorted(texts) if len(text) <= _MAX_SNIPPET]


def _as_program(text):
    if _ITEM.match(text) or "main(" in text:
        return text if "main(" in text else text + "\nvoid main() {}\n"
    declarations = [_USUAL_NAMES[name] for name in sorted(set(re.findall(r"\w+", text)) & _USUAL_NAMES.keys())]
    return f"{' '.join(declarations)}\nvoid main() {{\n{text}\n}}\n"


def mutate_source(data, samples, random):
    tokens = _tokens(data)
    kind = random.randrange(10)
    if kind == 0 or not tokens:
        return mutate(data, samples, random)
    names = [token for token in tokens if _is_name(token)] or [b"n"]
    if kind < 6:
        start = random.choice([index for index, token in enumerate(tokens) if _is_swappable(token)] or [0])
        end, old = start + 1, tokens[start]
        if kind < 4:
            new = random.choice(_FAMILY_OF.get(old) or (names if _is_name(old) else _FAMILIES[-1]))
        else:
            new = _filled(random.choice(_WRAPPERS), old, random.choice(random.choice([names, _FAMILIES[-1]])))
    else:
        start, end = _phrase(tokens, random)
        old = b"".join(tokens[start:end])
        if kind == 6:
            new = _filled(random.choice(_ENCLOSURES), old, random.choice(names))
        elif kind == 7:
            new = old * random.choice([0, 2])
        else:
            donor = tokens if kind == 8 else _tokens(random.choice(samples)) or tokens
            new = random.choice([old, b""]) + b"".join(donor[slice(*_phrase(donor, random))])
    return b"".join([*tokens[:start], new, *tokens[end:]])


@lru_cache(maxsize=4096)
def _tokens(data):
    return _TOKEN.findall(data)


def _is_name(token):
    return token[:1].isalpha() and token not in _FAMILY_OF and token not in (b"main", b"for", b"else", b"case", b"do")


def _is_swappable(token):
    return token in _FAMILY_OF or token[:1].isdigit() or _is_name(token)


def _filled(pattern, x, y):
    return re.sub(rb"[XY]", lambda hole: x if hole[0] == b"X" else y, pattern)


def _phrase(tokens, random):
    """The bounds of a statement, a member or a top-level item, as far as its brackets and its `;` tell."""
    start = random.choice([0, *[index + 1 for index, token in enumerate(tokens) if token in (b";", b"{", b"}")]])
    depth = 0
    for end in range(start, len(tokens)):
        depth += (tokens[end] in _OPENERS) - (tokens[end] in _CLOSERS)
        if depth < 0:
            return start, end
        if depth == 0 and tokens[end] in (b";", b"}"):
            return start, end + 1
    return start, len(tokens)
