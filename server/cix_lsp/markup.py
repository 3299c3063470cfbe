"""Markdown in which users' text stays text."""

from __future__ import annotations

import re
from typing import Final

from lsprotocol import types as lsp

from cix.source.files import printable
from cix.source.languages import CIX
from cix_lsp.positions import Json

# A short code span, which shows whatever it holds as it is; or a character that may mean something.
_SPECIAL: Final = re.compile(
    r"(?<!`)(`[^`\n]+`)(?!`)|[\\`*\[\]<>&~|$#!=]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])|^[-+]|(?<=\d)[.)](?=\s)|:(?=//)|(?<=www)\.",
    re.MULTILINE,
)


def content(formats: list[lsp.MarkupKind], code: str, paragraphs: list[str], language: str = CIX) -> Json:
    """Code and then paragraphs of text, in the format that the client prefers."""
    paragraphs = [paragraph for paragraph in paragraphs if paragraph]
    if formats[:1] == [lsp.MarkupKind.PlainText]:
        return {"kind": "plaintext", "value": printable("\n\n".join([code, *paragraphs]).strip())}
    blocks = [code_block(code, language)] if code else []
    return {"kind": "markdown", "value": printable("\n\n".join(blocks + [escape(text) for text in paragraphs]))}


def code_block(code: str, language: str = CIX) -> str:
    fence = "`" * max([3, *[len(run) + 1 for run in re.findall("`+", code)]])
    return f"{fence}{language}\n{code}\n{fence}"


def escape(text: str) -> str:
    lines = [line.strip() for line in text.split("\n")]
    return _SPECIAL.sub(lambda match: match.group(1) or "\\" + match.group(), "\n".join(lines))
