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

PROGRAM_ENDINGS: Final = {
    ".cix": CIX,
    ".iasm": IRONARC_ASSEMBLY,
    ".iexe": IRONARC_EXECUTABLE,
    ".asm": SPU_ASSEMBLY,
    ".sexpr": SEXPR,
    ".tree": TREE,
    ".tre": TREE,
    ".ir": BLOCK_IR,
}
_BY_ENDING: Final = PROGRAM_ENDINGS | {".toml": OTHER, ".json": OTHER}


def language_of(path: str, stated: str = CIX) -> str:
    """An ending that we know wins over what an editor has `stated`."""
    by_ending = _BY_ENDING.get(os.path.splitext(path)[1].lower())
    return by_ending or (stated if stated == CIX or stated in ASSEMBLY_LANGUAGES else OTHER)
