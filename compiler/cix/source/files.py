"""Reading and writing users' files."""

from __future__ import annotations

import os
import re
import stat
import sys
from contextlib import suppress
from typing import Final

from cix.source.encodings import decode
from cix.source.limits import MAX_FILE_BYTES

_WRITABLE: Final = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


class FileError(Exception):
    """A file cannot be read or written. `reason` completes "cannot read PATH: ..."."""

    def __init__(self, action: str, path: str, reason: str) -> None:
        super().__init__(f"cannot {action} {path}: {reason}")
        self.path = path
        self.reason = reason


def read_bytes(path: str) -> bytes:
    try:
        status = os.stat(path)
        # Opening a pipe or a device could block for ever, so look first.
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
            raise FileError("read", path, f"it is {kind}, not a file")
        if status.st_size > MAX_FILE_BYTES:
            raise FileError("read", path, f"it is larger than the limit of {MAX_FILE_BYTES >> 20} MiB a file")
        with open(path, "rb", buffering=0) as file:
            return file.read()
    except (OSError, ValueError) as error:
        raise FileError("read", path, reason_for(error)) from None


def read_text(path: str) -> str:
    return decode(read_bytes(path))


def current_folder() -> str:
    """The current folder as the disk spells it. Windows would give it as it was typed, such as with a small `c:`."""
    return os.path.realpath(os.getcwd()) if os.name == "nt" else os.getcwd()


def printable(text: str) -> str:
    """The text with each undecodable byte shown as U+FFFD, so that it can be encoded again."""
    if text.isascii():
        return text
    return re.sub(r"[\ud800-\udfff]", "\ufffd", text)


def write_bytes(path: str, data: bytes) -> None:
    """Replaces the file all at once, through any symbolic link. Its permissions stay, and its owner if that is allowed.

    Other hard links keep the old content: they may be anything.
    """
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as device:
                device.write(data)
        else:
            _replace(os.path.realpath(path), data, False)
    except BrokenPipeError:
        pass  # The reader has seen enough.
    except (OSError, ValueError) as error:
        raise FileError("write", path, reason_for(error)) from None


def rewrite_bytes(path: str, data: bytes) -> None:
    """Changes the content of an existing file, and nothing else: not its owner, its permissions or any of its links."""
    try:
        _replace(os.path.realpath(path), data, True)
    except (OSError, ValueError) as error:
        raise FileError("write", path, reason_for(error)) from None


def _replace(path: str, data: bytes, is_edit: bool) -> None:
    old = os.stat(path) if os.path.exists(path) else None
    # Renaming needs only the folder's permission, and would get past a file that is marked read-only.
    if old is not None and not (old.st_mode & _WRITABLE and (not is_edit or os.access(path, os.W_OK))):
        raise PermissionError("it is read-only")
    temporary = os.path.join(os.path.dirname(path), f".cix-{os.urandom(6).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            # Before there is anything in it that others should not read.
            can_stand_in = old is None or (_take_attributes(temporary, path, old) and old.st_nlink == 1)
            file.write(data)
            if is_edit:  # It cannot be built again after a crash.
                file.flush()
                os.fsync(file.fileno())
        if (is_edit and not can_stand_in) or not _rename_over(temporary, path, old):
            _overwrite(path, data, temporary)
    finally:
        if os.path.exists(temporary):
            os.remove(temporary)


def _rename_over(new: str, path: str, old: os.stat_result | None) -> bool:
    """Returns false if the file must be written in place: Windows replaces none that another program has open."""
    try:
        os.replace(new, path)
    except PermissionError:
        if os.name != "nt" or old is None or old.st_nlink > 1:
            raise
        return False
    return True


def _take_attributes(new: str, path: str, old: os.stat_result) -> bool:
    """Gives a new file the old one's permissions and extended attributes. Returns whether it got its owners too."""
    import shutil

    if sys.platform != "win32":
        # Who may not give a file away may still choose its group.
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with suppress(OSError):
                os.chown(new, owner, group)
    shutil.copystat(path, new)
    os.utime(new)
    status = os.stat(new)
    # On Windows, the owner and the access control list are neither copied nor shown.
    return os.name != "nt" and (status.st_uid, status.st_gid) == (old.st_uid, old.st_gid)


def _overwrite(path: str, data: bytes, copy: str) -> None:
    """Writes in place. After a failure the old content is back, or else `copy`, which has the new, is kept."""
    try:
        with open(path, "r+b") as file:
            before = file.read()
    except PermissionError as refusal:
        hint = "; another program may have locked it" if os.name == "nt" else ""
        raise PermissionError(reason_for(refusal) + hint) from None
    try:
        _write_in_place(path, data)
    except BaseException:
        try:
            _write_in_place(path, before)
        except OSError as error:
            kept = copy.removesuffix(".tmp") + ".saved"
            os.replace(copy, kept)
            raise OSError(f"{reason_for(error)}; its text is safe in {kept}") from None
        raise


def _write_in_place(path: str, data: bytes) -> None:
    # Emptying it first would give up the room that the old content needs to come back.
    with open(path, "r+b") as file:
        file.write(data)
        file.truncate()
        os.fsync(file.fileno())


def reason_for(error: Exception) -> str:
    """The system's words for what went wrong, fit to follow a colon."""
    text = error.strerror if isinstance(error, OSError) and error.strerror else str(error)
    return text[:1].lower() + text[1:]
