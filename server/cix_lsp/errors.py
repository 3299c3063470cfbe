"""The ways for a request to fail that pygls has no ready exception for."""

from __future__ import annotations

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcContentModified, JsonRpcException, JsonRpcInvalidParams

from cix.driver.errors import UsageError
from cix.source.files import FileError


class RequestFailed(JsonRpcException):
    """Fails one request, for a reason that the user can act on."""

    CODE = lsp.LSPErrorCodes.RequestFailed.value


class ContentModified(JsonRpcContentModified):
    MESSAGE = "the file has changed since the request"


def for_client(error: Exception) -> Exception:
    """Translates a handler's exception for pygls, which takes any but a `JsonRpcException` for a fault of ours.

    The result is a new object, since pygls leaves it in a garbage cycle, and a traceback would hold whole programs.
    """
    if isinstance(error, JsonRpcException):
        return JsonRpcException(error.message, error.code)
    if isinstance(error, UsageError):
        return JsonRpcInvalidParams(str(error))
    return RequestFailed(str(error)) if isinstance(error, FileError) else error
