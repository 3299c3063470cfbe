"""A project that uses every kind of dependency, and random edits of the kinds that upset caches."""

from cix.source.lines import LineIndex
from cix.syntax.lexing.lexer import lex
from cix.syntax.lexing.tokens import KEYWORD
from cix.workspace.workspace import Workspace
from tests.support.projects import path_of, split_files

_SOURCE = """
//- main.cix
#define SIZE (COUNT * 2)
#include "shapes.cix"
#include "counters.cix"

// The sum so far.
global long total = LIMIT;
int table[SIZE] = {1, 2, 3};
const int BYTES = sizeof(Box) + sizeof(table);
int twice(int n);

#ifdef FAST
int step() { return 2; }
#else
int step() { return 1; }
#endif

static int helper(int n) { return n + BYTES; } int twice(int n) { return n * 2; }

int main() {
    Box box = {{1, 2}, {3, 4}};
    /* Add up
       the table. */
    for (int i = 0; i < SIZE; i += step()) {
        total += table[i] + area(&box);
    }
#ifndef FAST
    @out("slow: é😀");
#endif
    @funcptr<int, int> f = { int n | return twice(n); };
    switch (f(2)) {
        case LIMIT: goto done;
        default: break;
    }
done:
    Shape shape = {ROUND, .radius = (Length)-total};
    @out(total + next() + corners(&shape) + (Point){.y = 1}.y);
    if (total < 0) report("sum", BYTES);
    return helper(1);
}
//- shapes.cix
#define COUNT 3
#include "counters.cix"
struct Point { int x; int y; } // A place.
struct Box {
    Point low;
    Point high;
    byte name[LIMIT];
};

typedef unsigned short Length;
enum Kind { ROUND = BASE, SQUARE, KINDS }
typedef struct {
    enum Kind kind;
    union { Length radius; bool marks[KINDS][2]; };
    struct { Point at; } place;
} Shape;

int corners(const Shape* shape) {
    switch (shape->kind) {
        case KINDS:
        case ROUND: return shape->place.at.x;
        case SQUARE: return (bool)(shape->marks[1][0]);
    }
    return 0;
}

int area(Box* box) {
    return (box->high.x - box->low.x) * (box->high.y - box->low.y);
}
//- counters.cix
const int LIMIT = BASE + COUNT;
const int BASE = 1;
static int helper() {
    static int calls;
#define ONE 1
    return calls += ONE;
}
int next() { return helper() + ONE; }
void report(byte* name, int status) {
    byte line[LIMIT + 20];
    @assert(@format(line, sizeof(line), "%-*s%5.1f", COUNT, name, 0.5), "it fits");
    @printf("%s: %d%%\\n", line, status);
    @exit(status);
}
#undefine ONE
"""
FILES = {path_of(name): text for name, text in split_files(_SOURCE).items()}

# Each of these files leans on the next, and the last on the first.
_LINK = """
#define STEP{n} (WIDTH{n} + 1)
const int WIDTH{n} = {width};
struct Cell{n} {{ int value; byte pad[WIDTH{n}]; Cell{m}* next; }}
struct Row{n} {{ Cell{n} first; Cell{m} second; }}
int stock{n}[sizeof(Row{m})];
int weigh{m}(Cell{m}* cell);

// Follows the chain.
int weigh{n}(Cell{n}* cell) {{
    if (!cell) return 0;
    int sum = cell->value;
    for (int i = 0; i < WIDTH{m}; i++) {{
        sum += stock{m}[i];
    }}
    return sum + weigh{m}(cell->next);
}}

static int local(Row{n}* row) {{
    if (row->second.value) goto out;
    @out("}}");
out:
    return weigh{n}(&row->first) + LIMIT;
}}

int visit{n}() {{
    Row{n} row;
    return local(&row) + STEP{n};
}}
"""
_LINKS = 6


def _large_files():
    """So many items that most are checked in passing, and most bodies stay skimmed."""
    files = dict(FILES)
    files[path_of("main.cix")] += "".join(f'#include "link{n}.cix"\n' for n in range(_LINKS))
    for n in range(_LINKS):
        width = f"WIDTH{n + 1} + 1" if n + 1 < _LINKS else "BASE"
        files[path_of(f"link{n}.cix")] = _LINK.format(n=n, m=(n + 1) % _LINKS, width=width)
    return files


LARGE_FILES = _large_files()

_PIECES = [
    *"{}()[];,*\"'=#\\ \n\n\r",
    *["/*", "*/", "//", "x", "n", "i", "int", "long", "static", "const", "global", "struct", "helper", "é"],
    *["Box", "Point", "LIMIT", "BASE", "BYTES", "COUNT", "SIZE", "ONE"],
    *["enum", "union", "typedef", "bool", "unsigned", "Length", "Kind", "ROUND", "Shape"],
    "\ntypedef long Length;\n",
    "\ntypedef const Box* bool;\n",
    "\nenum Point { SQUARE, BASE }\n",
    "\nunion Kind { int Length; } Length;\n",
    "\nstatic struct { Shape one; } total;\n",
    "\r\n",
    "\n#define FAST\n",
    "\n#define COUNT 4\n",
    "\n#define x y\n",
    "\n#define int long\n",
    "\n#undef COUNT\n",
    "\n#ifdef FAST\n",
    "\n#ifndef COUNT\n",
    "\n#else\n",
    "\n#endif\n",
    '\n#include "shapes.cix"\n',
    '\n#include "counters.cix"\n',
    '\n#include "main.cix"\n',
    '\n#include "absent.cix"\n',
    "\nint step() { return 3; }\n",
    "\nstatic long next(int a) {\n",
    "\nstruct Point { Box box; }\n",
    "\nconst int BASE = BYTES;\n",
    "\nbyte total;\n",
    "\n#include <std/io.cix>\n",
    "\nstatic int twice(int n);\n",
    "\nextern long total;\n",
    "\nextern int table[];\n",
    "\nstatic const int LIMIT = 2;\n",
    "\nstruct Box { int low; }\n",
    "\nvoid HW_Debugger_Break() {}\n",
    " + sizeof(Box)",
    "// note\n",
    "    ",
    "// cix: allow(unused-variable, unused-function, no-effect)\n",
    "twice(1);",
    "if (1)\n",
]

_MACRO_SOURCE = """
//- main.cix
#include "macros.cix"
COUNTER(hit)
COUNTER(miss)

int twice(int n) { return n * 2; }

int main() {
#if MAX(COUNT, 2) > 3
#error too many
#elif COUNT
    EACH(i, MAX(hit_count, twice(1))) {
        miss_count += MAX(i, COUNT);
    }
#endif
    SHOW(miss_count + 1);
    return 0;
}
//- macros.cix
#pragma once
#define COUNT 3
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define EACH(i, count) \\
    for (int i = 0; i < count; i++)
#define COUNTER(name) int name##_count;
#define SHOW(...) @out(#__VA_ARGS__); @out(__VA_ARGS__)
"""
MACRO_FILES = {path_of(name): text for name, text in split_files(_MACRO_SOURCE).items()}
MACRO_PIECES = [
    *'{}(),;"#\\\n',
    *["MAX(", "MAX", "COUNT", "a", "i", "hit", "##", "...", "//", "\\\n", "\nCOUNTER(x)\n", "\n#warning odd\n"],
    *["\n#if COUNT > 3\n", "\n#elif defined(MAX)\n", "\n#else\n", "\n#endif\n", "\n#undef MAX\n"],
    *["\n#define hit_count 2\n", "\n#define twice(n) n + n\n", "\n#define twice(n)\n", "\n#define i MAX\n"],
]


def open_all(texts):
    workspace = Workspace()
    for path, text in texts.items():
        workspace.open(path, text)
    return workspace


def edit_at_random(workspace, texts, chooser, undo, pieces=_PIECES):
    """Changes a file in both `workspace` and `texts`. Undoing often keeps the project close to a correct one."""
    if undo and chooser.random() < 0.45:
        path, start, end, new = undo.pop()
    else:
        path = chooser.choice([*texts, next(iter(texts))])
        start, end, new = random_edit(texts[path], chooser, pieces)
        undo.append((path, start, start + len(new), texts[path][start:end]))
    text = texts[path]
    texts[path] = text[:start] + new + text[end:]
    splits_line_end = any(text[max(0, offset - 1) : offset + 1] == "\r\n" for offset in (start, end))
    if splits_line_end or chooser.random() < 0.05:
        workspace.open(path, texts[path])
    else:
        lines = LineIndex(text)
        workspace.edit(path, *lines.position(start), *lines.position(end), new)


def random_edit(text, chooser, pieces=_PIECES):
    start = chooser.randint(0, len(text))
    line_start = text.rfind("\n", 0, start) + 1
    line_end = text.find("\n", start) + 1 or len(text)
    kind = chooser.random()
    if kind < 0.15:
        return line_start, line_end, ""
    if kind < 0.25:
        target = chooser.choice(LineIndex(text).starts)
        return target, target, text[line_start:line_end]
    if kind < 0.45:
        return start, min(len(text), start + chooser.choice([1, 1, 1, 4, 90])), ""
    if kind < 0.55:
        digits = [index for index, character in enumerate(text) if character.isdigit()] or [0]
        start = chooser.choice(digits)
        return start, min(len(text), start + 1), str(chooser.randint(1, 9))
    names = [token for token in lex(text) if token.kind <= KEYWORD]
    if kind < 0.65 and names:
        # One name for another of its kind mostly parses, and so changes what depends on what.
        old = chooser.choice(names)
        return old.start, old.end, chooser.choice([token.text for token in names if token.kind == old.kind])
    start = line_start if kind < 0.85 else start
    return start, start, chooser.choice(pieces)


# Types that lean on one another through names alone, in the ways that structs cannot.
TYPE_FILES = {
    path_of(name): text
    for name, text in split_files("""
        //- main.cix
        #include "kinds.cix"
        typedef struct Node Node;
        typedef Count Row[LAST];
        static struct { Row rows[2]; enum { IDLE, BUSY } mode; } state = {.mode = BUSY};
        int weigh(const Node* node, Count n) {
            switch (node->kind) {
                case LEAF: return (Count)-n;
                case PAIR: return (Link)(node)->left != 0;
            }
            Count * other;
            return state.rows[1][LEAF] + sizeof(Row) + (bool)(other);
        }
        void clear(Link node, Text text) {
            *node = (Node){.kind = LAST, .text = text};
            *text = 0;
        }
        //- kinds.cix
        enum Kind { LEAF = BASE, PAIR, LAST }
        enum { BASE = sizeof(Count) }
        typedef unsigned char Count;
        typedef const char* Text;
        typedef struct Node* Link;
        struct Node { Kind kind; union { Text text; struct { Link left; Row row; }; }; };
        static union { int mode; } state;
    """).items()
}
TYPE_PIECES = [
    *"{}*,;.=\n",
    *["enum ", "union ", "struct ", "typedef ", "const ", "static ", "bool ", "[2]"],
    *["\ntypedef long Count;\n", "\nint Count;\n", "\nenum Node { BASE }\n", "\nstruct Kind { int LEAF; }\n"],
    *["\ntypedef Link bool;\n", "\ntypedef char* Text;\n", "\nstruct Node;\n", "\nint bool;\n"],
]
