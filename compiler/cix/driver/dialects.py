"""Which machine an `.asm` file is for. Both SPUs use that ending, and so do most real processors."""

from __future__ import annotations

import re
from functools import lru_cache
from itertools import islice
from typing import Final

from cix.semantics.platform import IRONARC, SPU, SPU_DOUBLE, Platform

_COMMENT: Final = re.compile(r";[^\r\n]*")
_LINE: Final = re.compile(r"[^\r\n]+")
_LABEL: Final = re.compile(r":\s*\S*|[^\s:]+\s*:")
_ONLY_ON_THE_INTEGER_SPU: Final = re.compile(r"(?:^|[\r\n])[ \t]*:|\b(?:PUSH[RM]|POP[RM])\b")
_LIKELY_ON_THE_DOUBLE_SPU: Final = re.compile(r"[a-z]|\S:")
# The compiler's labels end in `$`, and each SPU puts the colon on another side.
_COMPILED_LABEL: Final = re.compile(r"(?m)^(?:(: )\S+\$|\S+\$:)(?!\S)")
_SAMPLED_LINES: Final = 200


def which_spu(text: str, target: Platform) -> Platform:
    """The SPU that the text was compiled for; or else the target, if that is an SPU; or else the one it looks like."""
    label = _COMPILED_LABEL.search(text)
    if label is not None:
        return SPU if label[1] else SPU_DOUBLE
    if target is not IRONARC:
        return target
    code = _COMMENT.sub("", text)
    if _ONLY_ON_THE_INTEGER_SPU.search(code):
        return SPU
    return SPU_DOUBLE if _LIKELY_ON_THE_DOUBLE_SPU.search(code) or not code.strip() else SPU


@lru_cache(maxsize=16)
def is_foreign(text: str) -> bool:
    """Whether the text is for another processor, such as x86, rather than an SPU's with some mistakes.

    The signs are a statement that no SPU has, and a comma. It takes two, and one in every third statement.
    """
    from cix.targets.spu.instructions import MNEMONICS as INTEGER
    from cix.targets.spu_double.instructions import MNEMONICS as DOUBLE

    lines = (match[0].partition(";")[0].strip() for match in _LINE.finditer(text))
    signs: list[int] = []
    for line in islice(filter(None, lines), _SAMPLED_LINES):
        label = _LABEL.match(line)
        statement = line if label is None else line[label.end() :]
        if statement:
            word = statement.replace("[", " [").split()[0]
            signs.append(int(word.upper() not in INTEGER and word.lower() not in DOUBLE) + int("," in statement))
    return sum(signs) >= 2 and 3 * (len(signs) - signs.count(0)) >= len(signs)
