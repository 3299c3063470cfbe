"""Changes an input by whole words and lines, which gets past a lexer far more often than changing bytes does."""

import re

_PIECE = re.compile(rb"\w+|\s+|.", re.DOTALL)
_EDGES = [sign * (1 << bits) for bits in (0, 7, 8, 16, 31, 32, 63, 64) for sign in (1, -1)]
_NUMBERS = [
    *[b"%d" % number for edge in _EDGES for number in (edge, edge - 1)],
    *b"2 3 5 9 25 28 0.5 -0 1e308 1e999 inf nan 0x 0xFFFFFFFF".split(),
    b"9" * 5000,
]
_ODDITIES = [
    *[text.encode() for text in "\0\t\r\n\f\x1b\x85\xa0\u2028\ufeff²٣İé😀\"'\\#;:,(){}[]"],
    *[b"\xff", b"\xed\xa0\x80", b"\r\n", b"/*", b"//", b"\\ud800", b"\\u0000", b"null", b"true", b"[]", b"{}", b'""'],
]


def mutate(data, samples, random):
    pieces = _PIECE.findall(data) or [b""]
    others = _PIECE.findall(random.choice(samples)) or [b""]
    start = random.randrange(len(pieces))
    end = start + random.choice([0, 1, 1, 1, 2, 5, 20])
    kind = random.randrange(8)
    if kind < 2:
        return _change_lines(data, random.choice(samples), random)
    if kind < 4:
        return _swap_alike(pieces, random.choice(_NUMBERS if kind == 2 else others), random)
    if kind == 4:
        replacement = [random.choice(_ODDITIES)]
    elif kind == 5:
        replacement = pieces[start:end] * random.choice([0, 0, 2, 300])
    else:
        first = random.randrange(len(others))
        replacement = others[first : first + random.choice([1, 1, 3, 10])]
    return b"".join(pieces[:start] + replacement + pieces[end:])


def _change_lines(data, other, random):
    lines, others = data.splitlines(keepends=True), other.splitlines(keepends=True) or [b""]
    index = random.randint(0, len(lines))
    lines[index : index + random.randrange(2)] = random.choices(others, k=random.randrange(3))
    return b"".join(lines)


def _swap_alike(pieces, new, random):
    """A word for a word, a sign for a sign, and any of the odd numbers for a number."""
    wanted = _sort(b"0" if new in _NUMBERS else new)
    tried = random.choices(range(len(pieces)), k=30)
    pieces[next((index for index in tried if _sort(pieces[index]) == wanted), tried[0])] = new
    return b"".join(pieces)


def _sort(piece):
    first = piece[:1]
    return first.isdigit(), first.isalpha(), first.isspace()
