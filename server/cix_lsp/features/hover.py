"""Hover."""

from __future__ import annotations

from lsprotocol import types as lsp

from cix.ide.display.hover import Hover, hover
from cix.source.languages import CIX
from cix_lsp import markup
from cix_lsp.positions import Json
from cix_lsp.server import CixServer


def register(server: CixServer) -> None:
    server.handle(lsp.TEXT_DOCUMENT_HOVER, handle_hover)


def handle_hover(server: CixServer, params: lsp.HoverParams) -> Json | None:
    snapshot = server.snapshot(params.text_document)
    return translate_hover(server, hover(snapshot, server.cursor(snapshot, params.position), server.inputs), CIX)


def translate_hover(server: CixServer, answer: Hover | None, language: str) -> Json | None:
    if answer is None:
        return None
    return {"contents": hover_contents(server, answer, language), "range": server.positions.range(answer.location)}


def hover_contents(server: CixServer, answer: Hover, language: str) -> Json:
    formats = list(server.supports("text_document.hover.content_format", []))
    return markup.content(formats, answer.code, [answer.documentation, *answer.facts], language)
