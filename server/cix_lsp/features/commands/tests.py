"""`cix.tests`."""

from __future__ import annotations

from cix.source.files import FileError
from cix.source.languages import CIX
from cix_lsp.features.commands.arguments import path_in
from cix_lsp.positions import Json
from cix_lsp.server import CixServer


def list_tests(server: CixServer, argument: Json) -> Json:
    """The tests that a file defines. A file that is gone, or is not Cix source, has none."""
    from cix.execution.testing.discovery import may_hold_tests, tests_of

    path = path_in(server, argument)
    server.reread([path])
    try:
        is_candidate = server.language(path) == CIX and may_hold_tests(
            server.workspace, path, {path}, lambda each: server.files.document(each).text()
        )
        tests = tests_of(server.workspace.unit(path)) if is_candidate else []
    except FileError:
        tests = []
    own = [test for test in tests if test.location.path == path]
    return {"tests": [{"name": test.name, "range": server.positions.range(test.location)} for test in own]}
