"""The abstract values: what the analysis knows of a number or a pointer."""

from __future__ import annotations

from typing import Final

from cix.semantics import typed
from cix.semantics.symbols import Local
from cix.semantics.types import IntegerType
from cix.source.problems import Note

# Stands in place of a guess, for what holds on every path.
ALWAYS: Final = -1
_MOST_SAMPLES: Final = 4

# The kinds of region.
UNIDENTIFIED: Final = 0
PARAMETER: Final = 1
HEAP: Final = 2
STACK: Final = 3
STATIC: Final = 4
LITERAL: Final = 5


class Value:
    """A value of which nothing is known, unless it is of a subclass."""


UNKNOWN: Final = Value()


class Sweep:
    """One loop's run through its counter's values."""

    def __init__(self) -> None:
        # Known after the body: something may leave the loop early.
        self.is_cut_short = False


_NO_SWEEPS: Final[list[Sweep]] = []


class Sample:
    """A value that an integer does take, if the `needs` run to their ends: `factor * symbol + offset`.

    The symbol is a local that is never assigned to. Without one, the factor is 0.
    """

    def __init__(self, symbol: Local | None, factor: int, offset: int, needs: list[Sweep] = _NO_SWEEPS) -> None:
        self.symbol: Final = symbol if factor else None
        self.factor: Final = factor
        self.offset: Final = offset
        self.needs: Final = needs


NO_SAMPLES: Final[list[Sample]] = []


class Integer(Value):
    """An integer between two bounds. Its samples are its exact value, or the ends of a loop's range."""

    def __init__(
        self, low: int, high: int, samples: list[Sample], guess: int = ALWAYS, loop: typed.Node | None = None
    ) -> None:
        self.low: Final = low
        self.high: Final = high
        self.samples: Final = samples
        # For a loop's samples: the guess under which they are taken, and the loop's condition.
        self.guess: Final = guess
        self.loop: Final = loop
        # The string whose indexes it counts through, from 0 up to the length.
        self.counts_through: Region | None = None

    def exact(self) -> Sample | None:
        if self.low == self.high:
            return Sample(None, 0, self.low)
        return self.samples[0] if self.samples and self.guess == ALWAYS else None

    def taken(self, guess: int) -> list[Sample]:
        """The values that it certainly takes, under a guess."""
        if self.low == self.high and self.guess == ALWAYS:
            return [Sample(None, 0, self.low)]
        return self.samples if self.guess in (ALWAYS, guess) else NO_SAMPLES


def constant(number: int) -> Integer:
    return _SMALL[number] if 0 <= number < len(_SMALL) else Integer(number, number, NO_SAMPLES)


_SMALL: Final = [Integer(number, number, NO_SAMPLES) for number in range(128)]
ZERO: Final = _SMALL[0]


class Region:
    """What a pointer points into. One that the function did not make may be any object, or none."""

    def __init__(self, number: int, kind: int, node: typed.Node | None) -> None:
        # Facts about it have the keys from this number up. A later region has a greater one.
        self.number: Final = number
        self.kind: Final = kind
        # The call, the literal or the name that it came from.
        self.node: Final = node
        self.parameter = -1
        # The numbers of the regions that it may be, where paths have met.
        self.sources: list[int] | None = None
        # Somewhere in the function, it may be stored, freed or otherwise lost sight of.
        self.is_kept = False
        # From this offset in the text on, a block may have changed hands in an earlier round of a loop.
        self.unsure_from = 1 << 60


class Extent:
    """The array, variable or block that a pointer may move in, and where that starts in its region."""

    def __init__(self, start: Value, size: Sample, name: str, note: Note, is_member: bool = False) -> None:
        self.start: Final = start
        self.size: Final = size
        self.name: Final = name
        self.note: Final = note
        self.is_member: Final = is_member


class Pointer(Value):
    """An offset from the start of an extent or, without one, of a region."""

    def __init__(self, region: Region, offset: Value, extent: Extent | None) -> None:
        self.region: Final = region
        self.offset: Final = offset
        self.extent: Final = extent

    def position(self) -> Value:
        """The offset in the region."""
        return self.offset if self.extent is None else add(self.extent.start, self.offset)

    def is_at_start(self) -> bool:
        return number_of(self.position()) == 0


class Length(Value):
    """The length of a string."""

    def __init__(self, string: Region) -> None:
        self.string: Final = string


class EarlyByte(Value):
    """One of the first four bytes of a region, which in a string are its length."""

    def __init__(self, region: Region, node: typed.Expression) -> None:
        self.region: Final = region
        self.node: Final = node


def number_of(value: Value) -> int | None:
    return value.low if isinstance(value, Integer) and value.low == value.high else None


def add(left: Value, right: Value) -> Value:
    if not isinstance(left, Integer) or not isinstance(right, Integer):
        return UNKNOWN
    if left is ZERO or right is ZERO:
        return right if left is ZERO else left
    low, high = left.low + right.low, left.high + right.high
    # Two values from one loop move in step, and their ends need not meet.
    if low == high or (left.loop is not None and left.loop is right.loop):
        return Integer(low, high, NO_SAMPLES)
    varying = right if left.guess == ALWAYS else left
    samples = [
        Sample(one.symbol or other.symbol, one.factor + other.factor, one.offset + other.offset, needs)
        for one in left.taken(varying.guess)
        for other in right.taken(varying.guess)
        for needs in [one.needs + other.needs]
        if (one.symbol is None or other.symbol is None or one.symbol is other.symbol)
        and not any(sweep in other.needs for sweep in one.needs)
    ]
    if left.loop is not None and right.loop is not None and len(samples) > _MOST_SAMPLES // 2:
        return Integer(low, high, [samples[0], samples[-1]], varying.guess, varying.loop)
    return Integer(low, high, samples[:_MOST_SAMPLES], varying.guess, varying.loop)


def scale(value: Value, factor: int) -> Value:
    if factor == 1 or value is ZERO:
        return value
    if not isinstance(value, Integer):
        return UNKNOWN
    one, other = value.low * factor, value.high * factor
    samples = [Sample(each.symbol, each.factor * factor, each.offset * factor, each.needs) for each in value.samples]
    return Integer(min(one, other), max(one, other), samples, value.guess, value.loop)


def within(value: Value, type: IntegerType) -> Value:
    """Converts a value to an integer type, in which it may wrap."""
    if not isinstance(value, Integer) or (type.minimum <= value.low and value.high <= type.maximum):
        return value
    if value.low == value.high:
        return constant(type.wrap(value.low))
    if type.bits < 32:
        return UNKNOWN
    # A size that is worked out from a symbol is taken not to wrap.
    samples = [each for each in value.samples if max(abs(each.factor), abs(each.offset)) <= type.maximum]
    samples = [each for each in samples if each.symbol is not None or each.offset >= type.minimum]
    return Integer(type.minimum, type.maximum, samples, value.guess, value.loop)


def decide(operator: str, left: Value, right: Value) -> bool | None:
    """Gives the result of comparing two integers, if their bounds settle it."""
    if not isinstance(left, Integer) or not isinstance(right, Integer):
        return None
    if operator == "==" or operator == "!=":
        if left.high < right.low or right.high < left.low:
            return operator == "!="
        return operator == "==" if left.low == left.high == right.low == right.high else None
    if operator == "<" or operator == ">=":
        return operator == "<" if left.high < right.low else operator == ">=" if left.low >= right.high else None
    return operator == ">" if left.low > right.high else operator == "<=" if left.high <= right.low else None


def narrowed(value: Value, type: IntegerType, operator: str, bound: Integer) -> Integer:
    """Gives what is known of an integer once a comparison with a bound has come out true."""
    known = value if isinstance(value, Integer) else None
    low, high = (type.minimum, type.maximum) if known is None else (known.low, known.high)
    if operator in ("<", "<=", "=="):
        high = min(high, bound.high - 1 if operator == "<" else bound.high)
    if operator in (">", ">=", "=="):
        low = max(low, bound.low + 1 if operator == ">" else bound.low)
    if operator == "!=" and bound.low == bound.high:
        low, high = low + 1 if low == bound.low else low, high - 1 if high == bound.low else high
    if known is None:
        return Integer(low, high, NO_SAMPLES)
    return Integer(low, high, known.samples, known.guess, known.loop)


def hull(one: Value, other: Value) -> Value:
    """Joins two integers."""
    if one is other:
        return one
    if not isinstance(one, Integer) or not isinstance(other, Integer):
        return UNKNOWN
    low, high = min(one.low, other.low), max(one.high, other.high)
    if one.samples is not other.samples:
        return Integer(low, high, NO_SAMPLES)
    result = Integer(low, high, one.samples, one.guess, one.loop)
    result.counts_through = one.counts_through if one.counts_through is other.counts_through else None
    return result
