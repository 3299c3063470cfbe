"""Which language a file is in, by its ending."""

from __future__ import annotations

import os
from typing import Final

# Editors know these three, by these names.
CIX: Final = "cix"
IRONARC_ASSEMBLY: Final = "ironarc-asm"
SPU_ASSEMBLY: Final = "spu-asm"

IRONARC_EXECUTABLE: Final = "ironarc-exe"
SEXPR: Final = "sexpr"
TREE: Final = "tree"
BLOCK_IR: Final = "block-ir"
OTHER: Final = "other"

ASSEMBLY_LANGUAGES: Final = (IRONARC_ASSEMBLY, SPU_ASSEMBLY)

# What ralex2304/Lang calls its assembly. An `.asm` file may be for either SPU.
DOUBLE_SPU_ENDING: Final = ".code"

PROGRAM_ENDINGS: Final = {
    ".cix": CIX,
    ".iasm": IRONARC_ASSEMBLY,
    ".iexe": IRONARC_EXECUTABLE,
    ".asm": SPU_ASSEMBLY,
    DOUBLE_SPU_ENDING: SPU_ASSEMBLY,
    ".sexpr": SEXPR,
    ".tree": TREE,
    ".tre": TREE,
    ".treopt": TREE,
    ".ir": BLOCK_IR,
}
_BY_ENDING: Final = PROGRAM_ENDINGS | {".toml": OTHER, ".json": OTHER}


def ending_of(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def language_of(path: str, stated: str = CIX) -> str:
    """Gives a file's language. An ending that we know wins over what an editor has `stated`."""
    by_ending = _BY_ENDING.get(ending_of(path))
    return by_ending or (stated if stated == CIX or stated in ASSEMBLY_LANGUAGES else OTHER)
