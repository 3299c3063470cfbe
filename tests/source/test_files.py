import os

import pytest

from cix.source.files import FileError, read_text, write_bytes
from cix.source.lines import LineIndex, split_lines


def test_only_lf_cr_and_crlf_end_a_line():
    text = "a\r\nb\rc\nd\x0ce\u2028f"
    assert split_lines(text) == ["a", "b", "c", "d\x0ce\u2028f"]
    index = LineIndex(text)
    assert [index.line_text(line) for line in range(4)] == split_lines(text)
    assert index.position(text.index("f")) == (3, 4)
    assert index.offset(0, 99) == 1


@pytest.mark.posix
def test_a_folder_or_a_pipe_is_refused_without_opening_it(tmp_path):
    with pytest.raises(FileError, match="a folder"):
        read_text(str(tmp_path))
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(FileError, match="a pipe"):
        read_text(str(tmp_path / "pipe"))


@pytest.mark.posix
def test_writing_keeps_links_and_permissions(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_bytes(str(link), b"new")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (True, "new", 0o640)
    assert sorted(os.listdir(tmp_path)) == ["link", "real"]


@pytest.mark.posix
def test_a_write_that_fails_halfway_leaves_the_old_file_and_nothing_else(tmp_path):
    import resource

    (tmp_path / "out").write_text("old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, limits[1]))
    try:
        with pytest.raises(FileError, match="too large"):
            write_bytes(str(tmp_path / "out"), bytes(2 << 20))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out", "old")]


def test_a_read_only_file_is_not_replaced(tmp_path):
    (tmp_path / "out").write_text("old")
    (tmp_path / "out").chmod(0o444)
    with pytest.raises(FileError, match="it is read-only"):
        write_bytes(str(tmp_path / "out"), b"new")
    assert (tmp_path / "out").read_text() == "old"
