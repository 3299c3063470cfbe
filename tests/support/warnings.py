"""A function with a few things in scope, for tables of statements that draw a warning or must not."""

from tests.support.finished import quick_fixes
from tests.support.projects import Project, check

_BEFORE = """\
#define LIMIT 255
const int LOW = 0;
struct Node { int x; int y; Node* next; byte name[4]; }
int ticks;
void tick() { ticks++; }
int count() { return ticks++; }
void plot(int x, int y) { @out(x - y); }
void draw(int width, int height, int color) { @out(width * height + color); }
"""


def in_function(body):
    parameters = "int n, int m, uint u, byte b, double d, byte* s, Node* p"
    return f"{_BEFORE}void f({parameters}) {{\n(void)n; (void)m; (void)d;\n{body}\n}}\n"


def check_body(body, *codes):
    return check(in_function(body), *codes)


def fixed(body):
    """The project after the fix that an editor offers for its only diagnostic."""
    project = Project(in_function(body))
    [diagnostic] = project.unit.diagnostics()
    [(_, [fix])] = quick_fixes(project.snapshot(), diagnostic.location)
    project.apply(fix.edits)
    return project
