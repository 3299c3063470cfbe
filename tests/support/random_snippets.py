"""Small seeded programs that are full of what refactorings get wrong.

A few names hide one another. Expressions have effects, narrow types, NaN and mixed signs, and pointers lead to locals.
Every loop is counted, and every index and pointer is good.
"""

import random
import re

PRELUDE = """#define TWICE(v) ((v) + (v))
#define SUM 1 + 2
#define LIMIT 3
#define BUMP g++
#define BOTH @out(g); g += 2
#define SHOW(v) do { @out(#v); @out(v); } while (0)
#define SWAP(p, q) do { int t = p; p = q; q = t; } while (0)
enum Color { RED, GREEN = 4, BLUE }
struct Pair { int x; byte y; }
int g = 2;
int a = 7;
double zero;
int tick() {
    @out(g);
    return ++g;
}
int poke(int* cell, int unused) {
    return *cell += 3;
}
"""
# In a template, `I` is an integer, `V` an `int` variable, `C` a condition, `F` a floating value and `S` a statement.
# `N` is a variable of any integer type, `R` a leaf, `T` an integer type, and `B` a block.
_LEAVES = ["<N>", "<N>", "<V>", "<V>", "1", "-3", "200", "5u", "LIMIT", "SUM", "s.x", "s.y", "*p", "g"]
_INTEGERS = [
    *["<I> + <I>", "<R> - <R> - <R>", "<R> * (<I>)", "(<I> < <I>)", "(<I> == <R>)", "(<I> >> 1)", "-(<I>)", "!<R>"],
    *["(<I>) / (<R> | 1)", "(<I> & <R>)", "(<C> ? <I> : <I>)", "(<T>)(<I>)", "row[(<I>) & 1]", "TWICE(<I>)"],
    *["<V>++", "(<V> = <I>)", "(<V> += <R>)", "tick()", "BUMP", "poke(&<V>, <R>)", "poke(p, <I>)", "(int)(<F>)"],
    *["<CALL>", "<CALL>", "<CALL>", "sizeof(row)", "@sqrt(<R> & 15)"],
]
_CONDITIONS = [
    "<I> < <I>",
    "<R> >= <R>",
    "<R> != <R>",
    "<F> < <F>",
    "<F> >= 1",
    "!(<C>)",
    "(<C> && <C>)",
    "(<I> || <I>)",
]
_FLOATS = ["zero / zero", "1.5", "<R> / 2.0", "d", "d", "d * <R>"]
_SIMPLE = ["@out(<I>);", "@out(<I>);", "<V> = <I>;", "<N> += <I>;", "s.y = <I>;", "*p = <I>;", "row[1] += <I>;"]
_SIMPLE += [
    "@out((int)(<F>));",
    "<CALL>;",
    "SHOW(<V>);",
    "SWAP(<V>, <V>);",
    "<C> && <V>++;",
    "<EXIT>",
    "<EXIT>",
    "BOTH;",
]
_COMPOUND = [
    "if (<C>) <S>",
    "if (<C>) <S> else <S>",
    "if (<C>) { <S> } else { <S> }",
    "if (<C>) { <S> // Note.\n} else <S>",
    "if (<C>) <B> // Why.\nelse if (<C>) <B> else /* Because. */ <B>",
    "if (<C>) { if (<C>) <S> } else { <S> }",
    "<CHAIN>",
    "<CHAIN>",
    "<LOOP>",
    "<LOOP>",
    "<B>",
    "{ uint u = 5u; int m = -3; @out(m < u); @out(m / 2u); }",
    "switch ((Color)(<R> & 5)) { case GREEN: <B> break; <DEFAULT> }",
]
_TYPES = ["int", "int", "int", "byte", "sbyte", "uint", "uint", "long", "bool", "short"]
_NAMES = ["a", "b", "c", "t", "n"]


def random_snippet(seed):
    return _Snippet(seed).program()


class _Snippet:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.scopes = [{"g": "int", "a": "int"}]
        self.functions = []
        self.exits = []
        self.count = 0

    def program(self):
        functions = [self.function(f"f{index}") for index in range(2)]
        self.scopes[1:], self.exits = [{}], []
        calls = [f"@out({self.call(function, 0)});" for function in self.functions for _ in range(2)]
        return "\n".join([PRELUDE, *functions, f"void main() {self.body(2, calls)}", ""])

    def function(self, name):
        result = self.random.choice(_TYPES)
        parameters = {
            each: self.random.choice(_TYPES) for each in self.random.sample(_NAMES, self.random.randint(1, 3))
        }
        self.scopes[1:], self.exits = [dict(parameters)], ["return <R>;"]
        if self.random.random() < 0.35:
            template = self.random.choice(["<N> - <N>", "<N> < <N>", "<N> * <N> + g", "tick() + <N>", "<N> + <N> < -1"])
            body = f"{{\nreturn {self.fill(template, 0)};\n}}"
        else:
            body = self.body(self.random.randint(1, 2), ["return <I>;"])
        self.functions.append((name, len(parameters)))
        return f"{result} {name}({', '.join(f'{type} {each}' for each, type in parameters.items())}) {body}"

    def body(self, count, last):
        lines = ["Pair s = {4, 250};", "int row[2] = {1, 2};", "double d = 0.5;", "int* p = &g;"]
        return self.block(2, count, lines, ["@out(s.x + s.y + row[1] + *p);", *last])

    def block(self, depth, count, first=(), last=()):
        lines = list(first)
        for _ in range(count):
            lines += [self.declaration(depth) for _ in range(self.random.choice([0, 1, 1, 2]))]
            lines.append(self.statement(depth) + self.random.choice(["", "", "", " // Note."]))
        lines += [f"@out({name});" for name in self.scopes[-1] if self.random.random() < 0.6]
        return "\n".join(["{", *lines, *[self.fill(each, 1) for each in last], "}"])

    def declaration(self, depth):
        free = [name for name in _NAMES if name not in self.scopes[-1]]
        if not free:
            return "// Nothing more to declare."
        name, type = self.random.choice(free), self.random.choice(_TYPES)
        self.scopes[-1][name] = "hidden"
        if self.random.random() < 0.25:
            prefix, value = self.random.choice(["", "", "const ", "static "]), self.random.choice(["5", "5u", "300"])
        else:
            prefix, value = "", self.fill(self.random.choice(["<I>", "<I>", "<R>"]), 1)
        self.scopes[-1][name] = "const" if prefix == "const " else type
        # A pointer that outlives its block would dangle.
        is_pointed_at = type == "int" and not prefix and depth == 2 and self.random.random() < 0.4
        return f"{prefix}{type} {name} = {value};" + (f"\np = &{name};" if is_pointed_at else "")

    def statement(self, depth):
        if depth > 0 and self.random.random() < 0.55:
            return self.fill(self.random.choice(_COMPOUND), depth)
        return self.fill(self.random.choice(_SIMPLE), 2)

    def variable(self, wanted):
        visible = {name: type for scope in self.scopes for name, type in scope.items()}
        names = [name for name, type in visible.items() if type in wanted]
        return self.random.choice(names + names[2:] * 2)

    def call(self, function, depth):
        return f"{function[0]}({', '.join(self.fill('<I>', depth) for _ in range(function[1]))})"

    def chain(self, depth):
        subject, labels = self.fill(self.random.choice(["<N>", "<N>", "(<R> & 3)", "(<V>++ & 3)"]), 0), [0, 1, 2, 3, -3]
        self.random.shuffle(labels)
        tests = [f"{subject} == {labels[0]}", f"{subject} == {labels[1]} || {labels[2]} == {subject}"]
        template = " else ".join(f"if ({test}) {self.random.choice(['<S>', '<B>'])}" for test in tests)
        return self.fill(template.replace("<S>", "{ <S> }", 1) + self.random.choice(["", " else <S>"]), depth)

    def loop(self, depth):
        self.count += 1
        counter, label, outer = f"i{self.count}", f"out{self.count}", self.exits
        has_label = self.random.random() < 0.2
        self.exits = [*outer, "break;", "continue;", *[f"goto {label};"] * has_label]
        self.scopes.append({counter: "const"})
        header = self.random.choice(["for (int # = 0; # < 3; #++)", "int # = 0;\nwhile (#++ < LIMIT)"])
        text = f"{header.replace('#', counter)} {self.fill(self.random.choice(['<B>', '<B>', '<S>']), depth)}"
        self.scopes.pop()
        self.exits = outer
        return f"{{\n{text}\n" + (f"@out(0);\n{label}:\n" if has_label else "") + "}"

    def fill(self, template, depth):
        return re.sub(r"<([A-Z]+)>", lambda match: self.piece(match.group(1), depth), template)

    def piece(self, kind, depth):
        choice = self.random.choice
        match kind:
            case "I" if depth > 0 and self.random.random() < 0.8:
                return self.fill(choice(_INTEGERS), depth - 1)
            case "I" | "R":
                leaf = choice(_LEAVES)
                return self.variable([*_TYPES, "const"]) if leaf == "<N>" else self.fill(leaf, 0)
            case "C":
                return self.fill(choice(_CONDITIONS if depth > 0 else _CONDITIONS[:5]), depth - 1)
            case "F":
                return self.fill(choice(_FLOATS), 0)
            case "V" | "N":
                return self.variable(["int"] if kind == "V" else _TYPES)
            case "T":
                return choice(_TYPES)
            case "CALL":
                return self.call(choice(self.functions), depth - 1) if self.functions else "tick()"
            case "EXIT":
                return self.fill(f"{{ if (<C>) {choice(self.exits)} }}", 1) if self.exits else "g--;"
            case "S":
                text = self.statement(depth - 1)
                return f"{{ {text} }}" if text == "BOTH;" or text.startswith("if") else text
            case "B":
                self.scopes.append({})
                text = self.block(depth - 1, self.random.randint(1, 2))
                self.scopes.pop()
                return text
            case "DEFAULT":
                return choice(["", "default: @out(9); break;"])
        return self.chain(depth) if kind == "CHAIN" else self.loop(depth)
