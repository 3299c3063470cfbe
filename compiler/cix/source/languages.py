"""Which language a file is in. The names are those that editors use."""

from __future__ import annotations

import os
from typing import Final

CIX: Final = "cix"
IRONARC_ASSEMBLY: Final = "ironarc-asm"
SPU_ASSEMBLY: Final = "spu-asm"
OTHER: Final = "other"

ASSEMBLY_LANGUAGES: Final = (IRONARC_ASSEMBLY, SPU_ASSEMBLY)

_BY_ENDING: Final = {".cix": CIX, ".iasm": IRONARC_ASSEMBLY, ".asm": SPU_ASSEMBLY} | dict.fromkeys(
    [".toml", ".json", ".iexe", ".sexpr", ".tree", ".tre", ".ir"], OTHER
)


def language_of(path: str, stated: str = CIX) -> str:
    """An ending that we know wins over what an editor has `stated`."""
    by_ending = _BY_ENDING.get(os.path.splitext(path)[1].lower())
    return by_ending or (stated if stated == CIX or stated in ASSEMBLY_LANGUAGES else OTHER)
