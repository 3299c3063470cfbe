"""Seeded random programs, each written twice: in Cix, and in GNU C with Cix's rules spelled out.

The C does its arithmetic in 128 bits and casts the result to the type that gcc promotes the operands to. It fixes
the order of evaluation with statement expressions. So an expression may have any effects. Every loop is counted, so
every program ends.
"""

import random
from dataclasses import dataclass, field

C_PRELUDE = """
#include <stdbool.h>
#include <stdio.h>
typedef __int128 wide;
#define PROMOTED(T) __typeof__(+(T)0)
#define BINARY(T, a, op, b) ({ wide left = a; wide right = b; (PROMOTED(T))(left op right); })
#define SHIFT(T, a, op, b) ({ wide left = a; wide right = b; (PROMOTED(T))(left op (right & 63)); })
#define ASSIGN(place, b) ({ __auto_type target = &place; __auto_type value = b; *target = value; })
#define UPDATE(place, T, KIND, op, b) ({ __auto_type target = &place; *target = KIND(T, *target, op, b); })
#define POSTFIX(place, op) ({ __auto_type target = &place; __auto_type old = *target; *target = (wide)old op 1; old; })
#define OUT(a) ({ wide value = a; value < 0 ? printf("%lld\\n", (long long)value) \\
                                            : printf("%llu\\n", (unsigned long long)value); })
"""
_C_NAMES = {8: "char", 16: "short", 32: "int", 64: "long long"}
_C_SPELLINGS = {"sbyte": "signed char", "byte": "unsigned char", "ushort": "unsigned short int", "uint": "unsigned"}
_COMPARISONS = ["==", "!=", "<", "<=", ">", ">="]
# Roughly how many statements a function may run.
_MAX_COST = 250
_FAULT = "// The fault."


@dataclass(frozen=True)
class Text:
    cix: str
    c: str


def both(template, *parts):
    """Fills in a template that is the same in both languages."""
    texts = [part if isinstance(part, Text) else Text(str(part), str(part)) for part in parts]
    return Text(template.format(*[text.cix for text in texts]), template.format(*[text.c for text in texts]))


def joined(separator, parts):
    return Text(separator.join(part.cix for part in parts), separator.join(part.c for part in parts))


@dataclass(frozen=True)
class Integer:
    name: Text
    bits: int
    signed: bool
    # An enum's.
    constants: tuple = ()

    def wrap(self, value):
        low = -(1 << (self.bits - 1)) if self.signed else 0
        return (value - low) % (1 << self.bits) + low


# It has one bit, but takes a byte.
_BOOL = Integer(Text("bool", "bool"), 1, False)


@dataclass(frozen=True)
class Array:
    element: object
    length: int


@dataclass(frozen=True)
class Struct:
    name: Text
    members: tuple
    is_union: bool = False
    # Whether some members stand in an anonymous struct, so that a list must name them.
    is_grouped: bool = False


@dataclass(frozen=True)
class Pointer:
    pointee: object

    @property
    def name(self):
        return both("{}*", self.pointee.name)


@dataclass
class Variable:
    name: str
    type: object
    # A loop's counter, which nothing else assigns, stays between 0 and this.
    highest: int | None = None


@dataclass
class Function:
    name: str
    result: object
    parameters: list = field(default_factory=list)
    cost: int = 0


def generate(seed, has_64_bits=True, suits_sexpr=False):
    """The C defines `p<seed>_main` in place of `main`, so that many programs can share a file.

    One that `suits_sexpr` has no struct literals and no updates of a `bool`, which that format may refuse.
    """
    generator = _Generator(seed, has_64_bits)
    generator.suits_sexpr = suits_sexpr
    return generator.program()


def generate_with_fault(seed, has_64_bits=True):
    """Cix source with one bad access, which every run reaches; its line, from 0; and how its message starts."""
    generator = _Generator(seed, has_64_bits)
    generator.plants = True
    source = generator.program().cix + "#include <std/memory.cix>\n"
    return source, source[: source.index(_FAULT)].count("\n"), generator.fault


def _declarator(name, type):
    if isinstance(type, Array):
        return _declarator(f"{name}[{type.length}]", type.element)
    return both("{} {}", type.name, name)


def _holds(type, wanted):
    """Whether a value of the wanted type is part of one of `type`. None stands for any integer."""
    if type == wanted or (wanted is None and isinstance(type, Integer)):
        return True
    if isinstance(type, Struct):
        return any(_holds(member, wanted) for member in type.members)
    return not isinstance(type, Integer) and _holds(type.element if isinstance(type, Array) else type.pointee, wanted)


class _Expressions:
    def __init__(self, seed, has_64_bits):
        self.random = random.Random(seed)
        self.has_64_bits = has_64_bits
        long_bits = 64 if has_64_bits else 32
        names = [("sbyte", "byte", 8), ("short", "ushort", 16), ("int", "uint", 32), ("long", "ulong", long_bits)]
        self.prefix = f"p{seed}_"
        self.typedefs = []
        self.suits_sexpr = False
        self.integers = [
            Integer(Text(self.spelled(name), f"{sign} {_C_NAMES[bits]}"), bits, sign == "signed")
            for signed, unsigned, bits in names
            for name, sign in [(signed, "signed"), (unsigned, "unsigned")]
        ]
        self.int, self.uint = self.integers[4:6]
        # Programs that keep to few types give the optimiser more to find.
        self.common_types = self.random.choice([self.integers, self.integers, [self.int] * 12 + self.integers])
        self.variables = []
        self.functions = []
        self.cost = 0
        self.repeats = 1

    def spelled(self, name):
        """Some name for a type: Cix's, C's, or that of a `typedef`."""
        spelling = _C_SPELLINGS.get(name, name) if self.chance(0.3) else name
        if self.chance(0.7):
            return spelling
        self.typedefs.append(Text(f"typedef {spelling} {self.prefix}{name}_t;", ""))
        return f"{self.prefix}{name}_t"

    def chance(self, probability):
        return self.random.random() < probability

    def integer_type(self):
        return self.random.choice(self.common_types)

    def widened(self, type):
        return self.int if type.bits < 32 or type.constants else type

    def partner(self, type):
        """A type for the other operand, such that both are widened to the same one."""
        if type.bits < 32:
            return self.random.choice([*self.integers[:4], self.int]) if self.chance(0.3) else type
        narrower = [other for other in self.integers if other.signed == type.signed and other.bits < type.bits]
        return self.random.choice(narrower) if self.chance(0.15) else type

    def number(self, type):
        power = 1 << self.random.randrange(type.bits)
        edges = [0, 1, -1, power, power - 1, -power, 1 << (type.bits - 1), (1 << (type.bits - 1)) - 1]
        pool = [*edges, self.random.getrandbits(type.bits), *[self.random.randint(-3, 12) for _ in range(9)]]
        return type.wrap(self.random.choice(pool))

    def constant(self, type, value=None):
        if type.constants and value is None and self.chance(0.7):
            return both("(({}){})", type.name, self.random.choice(type.constants))
        value = self.number(type) if value is None else value
        return both("(({}){})", type.name, Text(str(value), f"{value % (1 << 64)}ull"))

    def place(self, wanted=None, depth=1, is_written=True, roots=None):
        """Some variable or a part of it, and its type. Every program has a global of each type."""
        usable = [each for each in roots or self.variables if not (is_written and each.highest is not None)]
        candidates = [variable for variable in usable if _holds(variable.type, wanted)]
        variable = self.random.choice(candidates[-5:] if self.chance(0.7) else candidates)
        text, type = both(variable.name), variable.type
        while not (type == wanted or (wanted is None and isinstance(type, Integer))):
            if isinstance(type, Pointer):
                text, type = both("(*{})", text), type.pointee
            elif isinstance(type, Array):
                template = self.random.choice(["{}[{}]", "{}[{}]", "(*({} + {}))"])
                text, type = both(template, text, self.index(type.length, depth)), type.element
                # C does not order the evaluation of two indices.
                depth = 0
            else:
                index = self.random.choice([at for at, member in enumerate(type.members) if _holds(member, wanted)])
                text, type = both("{}.m{}", text, index), type.members[index]
        return text, type

    def index(self, length, depth):
        counters = [each for each in self.variables if each.highest is not None and each.highest < length]
        if counters and self.chance(0.7):
            counter = self.random.choice(counters)
            return both("({} + {})", both("(int){}", counter.name), self.random.randrange(length - counter.highest))
        if depth <= 0 or self.chance(0.5):
            return both(str(self.random.randrange(length)))
        return self.binary(self.uint, self.typed(self.uint, depth - 1), "%", self.constant(self.uint, length))

    def binary(self, type, left, operator, right):
        macro = "SHIFT" if operator in ("<<", ">>") else "BINARY"
        c = f"{macro}({type.name.c}, {left.c}, {operator}, {right.c})"
        return Text(f"({left.cix} {operator} {right.cix})", c)

    def right_operand(self, type, operator, depth):
        if operator in ("<<", ">>"):
            return self.expression(depth)[0] if self.chance(0.4) else both(str(self.random.randrange(type.bits + 2)))
        if operator not in ("/", "%"):
            return self.typed(self.partner(type), depth)
        if self.chance(0.6):
            return self.constant(type, self.number(type) or 2)
        return self.binary(type, self.typed(type, depth), "|", self.constant(type, 1))

    def operator(self):
        return self.random.choice(["+", "+", "+", "-", "-", "*", "*", "/", "%", "&", "|", "^", "<<", ">>"])

    def value(self, type, depth):
        """For an assignment, an argument or a result, which convert it."""
        if isinstance(type, Integer):
            return self.typed(type, depth) if self.chance(0.6) else self.expression(depth)[0]
        if isinstance(type, Pointer):
            return both("&{}", self.place(type.pointee, depth)[0])
        if isinstance(type, Array):
            return self.place(type, depth)[0]
        if self.chance(0.15) and not self.suits_sexpr:
            return both("(({}){})", type.name, self.initializer(type, False))
        if depth > 0 and self.chance(0.15):
            return both("({} ? {} : {})", self.condition(1), self.value(type, depth - 1), self.value(type, depth - 1))
        return (depth > 0 and self.call(type, depth)) or self.place(type, depth)[0]

    def typed(self, type, depth):
        text, found = self.expression(depth, type)
        return text if found == type else both("(({}){})", type.name, text)

    def expression(self, depth, type=None):
        """An integer expression and its type, which is often `type`."""
        type = type if type and self.chance(0.8) else self.integer_type()
        roll = self.random.random()
        if depth <= 0 or roll < 0.15:
            if self.chance(0.3):
                return self.constant(type), type
            return self.place(type if self.chance(0.4) else None, depth, is_written=False)
        if roll < 0.62:
            operator = self.operator()
            left = self.typed(type, depth - 1)
            return self.binary(type, left, operator, self.right_operand(type, operator, depth - 1)), self.widened(type)
        if roll < 0.68:
            operator, operand = self.random.choice("-~"), self.typed(type, depth - 1)
            return Text(
                f"({operator}{operand.cix})", f"((PROMOTED({type.name.c})){operator}(wide){operand.c})"
            ), self.widened(type)
        if roll < 0.76:
            return both("({} ? 1 : 0)" if self.chance(0.3) else "(!!{})", self.condition(depth)), self.int
        if roll < 0.82:
            parts = self.condition(depth - 1), self.typed(type, depth - 1), self.typed(type, depth - 1)
            return both("({} ? {} : {})", *parts), self.widened(type)
        call = roll < 0.94 and self.call(None, depth)
        return (both("(({}){})", type.name, call), type) if call else self.assignment(depth - 1)

    def condition(self, depth):
        roll = self.random.random()
        if depth > 0 and roll < 0.25:
            operands = [self.condition(depth - 1) for _ in range(self.random.randint(2, 3))]
            return both("({})", joined(self.random.choice([" && ", " || "]), operands))
        if roll < 0.4:
            return both(self.random.choice(["{}", "(!{})"]), self.expression(depth - 1)[0])
        left, type = self.expression(depth - 1)
        right = self.typed(self.partner(type), depth - 1)
        return self.binary(self.int, left, self.random.choice(_COMPARISONS), right)

    def assignment(self, depth):
        place, type = self.place(None, depth)
        roll = self.random.random()
        if roll < 0.45 or (type == _BOOL and self.suits_sexpr):
            value = self.value(type, depth)
            return Text(f"({place.cix} = {value.cix})", f"ASSIGN({place.c}, {value.c})"), type
        if roll < 0.55:
            sign = self.random.choice("+-")
            return Text(f"({place.cix}{sign}{sign})", f"POSTFIX({place.c}, {sign})"), type
        if roll < 0.62:
            sign = self.random.choice("+-")
            return Text(f"({sign}{sign}{place.cix})", f"UPDATE({place.c}, {type.name.c}, BINARY, {sign}, 1)"), type
        operator = self.operator()
        right = self.right_operand(type, operator, depth)
        macro = "SHIFT" if operator in ("<<", ">>") else "BINARY"
        c = f"UPDATE({place.c}, {type.name.c}, {macro}, {operator}, {right.c})"
        return Text(f"({place.cix} {operator}= {right.cix})", c), type

    def call(self, result, depth):
        """A call that gives `result`, or any integer for None, if some function fits the budget."""
        fitting = [
            function
            for function in self.functions
            if (function.result == result if result else isinstance(function.result, Integer))
            and self.cost + function.cost * self.repeats < _MAX_COST
        ]
        if not fitting:
            return None
        function = self.random.choice(fitting)
        twins = [each for each in fitting if (each.result, each.parameters) == (function.result, function.parameters)]
        other = self.random.choice(twins)
        self.cost += max(function.cost, other.cost) * self.repeats
        callee = both(function.name)
        if other is not function:
            callee = both("({} ? {} : {})", self.condition(0), callee, other.name)
        return self.call_of(callee, function, depth)

    def call_of(self, callee, function, depth):
        arguments = [self.value(type, depth - 1) for type in function.parameters]
        steps = "".join(f"__auto_type a{index} = {argument.c}; " for index, argument in enumerate(arguments))
        names = ", ".join(f"a{index}" for index in range(len(arguments)))
        c = f"({{ __auto_type callee = {callee.c}; {steps}callee({names}); }})"
        return Text(f"{callee.cix}({joined(', ', arguments).cix})", c)


class _Generator(_Expressions):
    def __init__(self, seed, has_64_bits):
        super().__init__(seed, has_64_bits)
        self.special = [_BOOL]
        self.structs = []
        self.arrays = []
        self.globals = []
        self.names = 0
        self.function = None
        # The statements that leave what is around the current one.
        self.exits = []
        self.plants = False
        self.fault = ""
        self.helpers = []

    def program(self):
        items = [*self.typedefs, self.enum(), self.union(), *[self.struct() for _ in range(self.random.randint(1, 2))]]
        self.arrays = [Array(self.data_type(), 6), Array(Array(self.data_type(), 3), 2)]
        for type in [*self.integers, *self.special, *self.structs, *self.arrays]:
            self.globals.append(Variable(self.name("g"), type))
            items.append(both("{} = {};", _declarator(self.globals[-1].name, type), self.initializer(type, True)))
        items.append(both(f"int {self.prefix}fuel = 3;\n{{}} {self.prefix}sum;", self.uint.name))
        items += [self.definition() for _ in range(self.random.randint(2, 5))]
        main = self.main()
        return joined("\n", [*items, *self.helpers, main])

    def name(self, kind):
        self.names += 1
        return f"{self.prefix if kind in 'gfSEK' else ''}{kind}{self.names}"

    def data_type(self):
        if self.chance(0.15):
            return self.random.choice(self.special)
        return self.random.choice(self.structs) if self.structs and self.chance(0.2) else self.integer_type()

    def enum(self):
        name, constants = self.name("E"), [self.name("K") for _ in range(self.random.randint(1, 4))]
        self.special.append(Integer(Text(name, f"enum {name}"), 32, True, tuple(constants)))
        # With a negative constant, gcc's enum is signed too.
        values = [f" = {-self.random.randint(1, 9)}"]
        values += [self.random.choice(["", "", f" = {earlier} * -300"]) for earlier in constants[:-1]]
        return both("enum {} {{ {} }};", name, ", ".join(map("".join, zip(constants, values, strict=True))))

    def union(self):
        """Its first member is as wide as any, since C leaves open what the rest of a union starts as."""
        widest = self.integer_type()
        # In cells, a narrower member is no part of a wider one.
        fitting = [each for each in self.integers if each.bits <= widest.bits] if self.has_64_bits else [widest]
        other = self.random.choice(fitting)
        return self.composite("union", [widest, self.random.choice(fitting), Array(other, widest.bits // other.bits)])

    def struct(self):
        members = [self.data_type() for _ in range(self.random.randint(1, 3))]
        members += [Array(self.integer_type(), 3)] if self.chance(0.4) else []
        return self.composite("struct", members)

    def composite(self, keyword, members):
        name, is_typedef = self.name("S"), self.chance(0.3)
        lines = [both("{};", _declarator(f"m{index}", type)) for index, type in enumerate(members)]
        is_grouped = keyword == "struct" and self.chance(0.3)
        if is_grouped:
            lines[-2:] = [both("struct {{ {} }};", joined(" ", lines[-2:]))]
        c_name = name if is_typedef else f"{keyword} {name}"
        text = Text(self.random.choice([name, c_name]), c_name)
        self.structs.append(Struct(text, tuple(members), keyword == "union", is_grouped))
        template = "typedef {0} {{ {2} }} {1};" if is_typedef else "{0} {1} {{ {2} }};"
        return both(template, keyword, name, joined(" ", lines))

    def initializer(self, type, is_static):
        if isinstance(type, Array | Struct):
            is_struct = isinstance(type, Struct)
            parts = type.members if is_struct else [type.element] * type.length
            parts = parts[:1] if is_struct and type.is_union else parts
            count = self.random.randint(1, len(parts))
            if self.chance(0.7) and not (is_struct and type.is_grouped):
                return both("{{{}}}", joined(", ", [self.initializer(part, is_static) for part in parts[:count]]))
            template = ".m{} = {}" if is_struct else "[{}] = {}"
            chosen = self.random.sample(range(len(parts)), count)
            entries = [both(template, index, self.initializer(parts[index], is_static)) for index in chosen]
            return both("{{{}}}", joined(", ", entries))
        # C does not order a list's effects, so these have none.
        return self.constant(type) if is_static or self.chance(0.5) else self.place(None, 0, is_written=False)[0]

    def definition(self):
        twin = self.random.choice(self.functions) if self.functions and self.chance(0.3) else None
        types = [self.data_type() for _ in range(self.random.randint(0, 4))]
        types = [Pointer(type) if self.chance(0.2) else type for type in types]
        types += [self.random.choice(self.arrays)] if self.chance(0.2) else []
        function = Function(
            self.name("f"), twin.result if twin else self.data_type(), twin.parameters if twin else types
        )
        parameters = [Variable(self.name("v"), type) for type in function.parameters]
        self.function, self.variables, self.cost = function, self.globals + parameters, 1
        body = [self.statement(2) for _ in range(self.random.choice([0, 0, 1, 3, 5, 8]))]
        body += [self.summing(), both("return {};", self.value(function.result, 2))][0 if body else 1 :]
        function.cost = self.cost
        self.functions.append(function)
        heading = joined(", ", [_declarator(parameter.name, parameter.type) for parameter in parameters])
        return both("{} {}({}) {{\n{}\n}}", function.result.name, function.name, heading, joined("\n", body))

    def main(self):
        self.function, self.variables, self.cost = None, self.globals.copy(), 0
        body = [self.statement(3) for _ in range(self.random.randint(3, 7))]
        body += [self.planted()] if self.plants else []
        body += [both("{};", self.call_of(both(function.name), function, 1)) for function in self.functions]
        body += [self.summing(variable) for variable in self.variables]
        body.append(self.printing(both(self.prefix + "sum")))
        return both("void {}() {{\n{}\n}}\n", Text("main", self.prefix + "main"), joined("\n", body))

    def planted(self):
        """A pointer that is bad in some way, passed through calls, stores and copies, and then followed."""
        type, length = self.integer_type().name.cix, self.random.randint(1, 6)
        outside = self.random.choice(
            [-1, length, length, length + self.random.randrange(40), -self.random.randint(2, 9)]
        )
        inside, size = self.random.randrange(length), f"{length} * sizeof({type})"
        self.helpers += [
            Text(line, "")
            for line in [
                f"struct Holder {{ byte before; {type} row[{length}]; {type} after[50]; {type}* kept; }};",
                f"{type} below[50]; {type} row[{length}]; {type} above[50]; Holder holder;",
                f"{type}* same({type}* p, int n) {{ return n ? same(p + 1, n - 1) - 1 : p; }}",
                f"{type}* escaped() {{ {type} gone[{length}]; return same(gone, 0); }}",
                f"{type}* copied({type}* p) {{ Holder a; Holder b; a.kept = p; memory_copy(&b, &a, sizeof(a));"
                " return b.kept; }",
                f"{type}* stored({type}* p) {{ holder.kept = p; Holder copy = holder; return copy.kept; }}",
            ]
        ]
        churn = f"for (int i = 0; i < {self.random.randrange(9)}; i++) free(malloc({size})); malloc({size});"
        start, index, self.fault = self.random.choice(
            [
                ("p = row;", outside, "out of bounds"),
                (f"{type} a[50]; {type} b[{length}]; {type} c[50]; p = a; p = c; p = b;", outside, "out of bounds"),
                (f"malloc(64); p = malloc({size}); malloc(64);", outside, "out of bounds"),
                ("p = holder.row;", outside, "out of bounds"),
                ("Holder* h = malloc(sizeof(Holder)); p = h->row;", outside, "out of bounds"),
                (f"p = malloc({size}); free(p); {churn}", inside, "use after free"),
                (f"p = malloc({size}); realloc(p, 100 + {size}); {churn}", inside, "use after free"),
                ("p = escaped();", inside, "dangling pointer"),
                (f"for (;;) {{ {type} gone[{length}]; p = gone; break; }}", inside, "dangling pointer"),
                ("p = 0;", self.random.randrange(3000), "use of a null pointer"),
            ]
        )
        pointer = "p"
        for _ in range(self.random.randrange(4)):
            pointer = self.random.choice(["same({}, 0)", "same({}, 2)", "copied({})", "stored({})"]).format(pointer)
        access = self.random.choice(["{} = 1;", "{}++;", type + " unused = {};"]).format(f"{pointer}[{index}]")
        return Text(f"{{ {type}* p; {start}\n{access} {_FAULT}\n}}", "")

    def summing(self, variable=None):
        part = both("({}){}", self.uint.name, self.place(None, 0, False, variable and [variable])[0])
        return both("{0} = {0} * 31u + {1};", self.prefix + "sum", part)

    def printing(self, value):
        # A machine of cells prints every cell as signed.
        return both("{}({}{});", Text("@out", "OUT"), "" if self.has_64_bits else "(int)", value)

    def block(self, depth, *more):
        known = len(self.variables)
        statements = [self.statement(depth - 1) for _ in range(self.random.randint(1, 3))]
        statements += [self.summing()] if self.chance(0.5) else []
        del self.variables[known:]
        return both("{{\n{}\n}}", joined("\n", [*statements, *more]))

    def statement(self, depth):
        self.cost += self.repeats
        simple = [self.declaration] * 4 + [self.effect] * 5 + [self.copying, self.output, self.leaving]
        compound = [self.choice] * 3 + [self.loop] * 3 + [self.switch, self.labelled, self.recursion]
        is_compound = depth > 0 and self.cost < _MAX_COST and self.chance(0.45)
        return self.random.choice(compound)(depth) if is_compound else self.random.choice(simple)()

    def declaration(self):
        type = self.data_type()
        row = Array(type, self.random.randint(2, 6))
        type = self.random.choice([type] * 12 + [Pointer(type), Pointer(type), row, row, Array(row, 2)])
        variable = Variable(self.name("v"), type)
        if not isinstance(type, Pointer) and self.chance(0.2):
            start = Text("", " = {0}")
        elif isinstance(type, Array) or (isinstance(type, Struct) and self.chance(0.5)):
            start = both(" = {}", self.initializer(type, False))
        else:
            start = both(" = {}", self.value(type, self.random.randint(0, 3)))
        self.variables.append(variable)
        return both("{}{};", _declarator(variable.name, type), start)

    def effect(self):
        return both("{};", self.assignment(self.random.randint(0, 3))[0])

    def output(self):
        return self.printing(self.expression(2)[0])

    def copying(self):
        pointers = [variable for variable in self.variables if isinstance(variable.type, Pointer)]
        if pointers and self.chance(0.5):
            pointer = self.random.choice(pointers)
            # Only a global is sure to outlive the pointer.
            return both("{} = &{};", pointer.name, self.place(pointer.type.pointee, roots=self.globals)[0])
        place, type = self.place(self.random.choice(self.structs))
        value = self.value(type, 2)
        return Text(f"{place.cix} = {value.cix};", f"ASSIGN({place.c}, {value.c});")

    def leaving(self):
        exits = [both(text) for text in self.exits]
        if self.function:
            exits.append(both("return {};", self.value(self.function.result, 1)))
        return both("if ({}) {{ {} }}", self.condition(1), self.random.choice(exits)) if exits else self.effect()

    def choice(self, depth):
        count = self.random.choice([1, 1, 1, 2, 3])
        arms = [both("if ({}) {}", self.condition(2), self.block(depth)) for _ in range(count)]
        return joined(" else ", arms + ([self.block(depth)] if self.chance(0.5) else []))

    def loop(self, depth):
        count, type, name = self.random.randint(1, 4), self.integer_type(), self.name("i")
        # The limit may be unknown to the optimiser, and may be below the start.
        limit = self.constant(type, count)
        if self.chance(0.4):
            limit = self.binary(type, self.typed(type, 1), "%", self.constant(type, count + 1))
        extra = both(" && {}", self.condition(1)) if self.chance(0.15) else ""
        forms = [
            "{{ {0} {1}n = {2}; for ({0} {1} = 0; {1} < {1}n{4}; {1}++) {3} }}",
            "{{ {0} {1}n = {2}; for ({0} {1} = 0; {1}n >= {1}{4}; {1} += 2) {3} }}",
            "for ({0} {1} = {2}; {1} > 0{4}; --{1}) {3}",
            "{{ {0} {1} = {2}; while ({1}-- > 0{4}) {3} }}",
            "{{ {0} {1} = 0; do {3} while (++{1} < {5}{4}); }}",
        ]
        self.variables.append(Variable(name, type, highest=count))
        self.repeats *= count
        body = self.within(["break;", "continue;"], lambda: self.block(depth))
        self.repeats //= count
        self.variables.pop()
        return both(self.random.choice(forms), type.name, name, limit, body, extra, count)

    def switch(self, depth):
        type = self.integer_type()
        subject = self.typed(type, 1)
        if self.chance(0.7):
            subject = self.binary(type, subject, "%", self.constant(type, 8))
        type = self.widened(type) if self.chance(0.3) else type
        values = list({self.number(type) for _ in range(self.random.randint(1, 9))})
        labels = [both("case {}:", self.constant(type, value)) for value in values]
        labels += [both("default:")] if self.chance(0.6) else []
        lines = []
        for label in labels:
            is_stacked = label is not labels[-1] and self.chance(0.5)
            body = "" if is_stacked else self.within(["break;"], lambda: self.block(depth - 1, both("break;")))
            lines.append(both("{} {}", label, body))
        return both("switch ({}) {{\n{}\n}}", subject, joined("\n", lines))

    def labelled(self, depth):
        label = self.name("after")
        return both("{}\n{}: ;", self.within([f"goto {label};"], lambda: self.block(depth)), label)

    def recursion(self, depth):
        if not self.function:
            return self.choice(depth)
        call = self.call_of(both(self.function.name), self.function, 1)
        return both("if ({0}fuel > 0) {{ {0}fuel--; {1}; }}", self.prefix, call)

    def within(self, exits, make):
        self.exits += exits
        text = make()
        del self.exits[-len(exits) :]
        return text
