"""Signature help."""

from __future__ import annotations

from lsprotocol import types as lsp

from cix.ide.completion.signature_help import signature_help
from cix_lsp import markup
from cix_lsp.positions import Json
from cix_lsp.server import CixServer

_CAPABILITIES = "text_document.signature_help.signature_information"


def register(server: CixServer) -> None:
    options = lsp.SignatureHelpOptions(trigger_characters=["(", ","], retrigger_characters=[")"])
    server.handle(lsp.TEXT_DOCUMENT_SIGNATURE_HELP, handle_signature_help, options)


def handle_signature_help(server: CixServer, params: lsp.SignatureHelpParams) -> Json | None:
    snapshot = server.snapshot(params.text_document)
    answer = signature_help(snapshot, server.cursor(snapshot, params.position))
    if answer is None:
        return None
    has_offsets = server.supports(f"{_CAPABILITIES}.parameter_information.label_offset_support")
    labels = [[start, end] if has_offsets else answer.label[start:end] for start, end in answer.parameters]
    signature: Json = {"label": answer.label, "parameters": [{"label": label} for label in labels]}
    if answer.documentation:
        formats = list(server.supports(f"{_CAPABILITIES}.documentation_format", [lsp.MarkupKind.PlainText]))
        signature["documentation"] = markup.content(formats, "", [answer.documentation])
    return {"signatures": [signature], "activeSignature": 0, "activeParameter": answer.active}
