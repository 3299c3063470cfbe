import pytest

from cix.source.encodings import decode, encode_like

UNICODE = ["utf-8", "utf-16-le", "utf-16-be"]


@pytest.mark.parametrize("default", ["utf-8", "cp1251"])
@pytest.mark.parametrize("encoding", UNICODE)
def test_a_byte_order_mark_picks_the_encoding_and_is_dropped(encoding, default):
    assert decode("\ufeff// é😀\n".encode(encoding), default) == "// é😀\n"


def test_without_a_mark_the_default_holds():
    assert decode("привет".encode("cp1251"), "cp1251") == "привет"
    assert decode(b"caf\xe9") == "caf\udce9"


@pytest.mark.parametrize("encoding", UNICODE)
@pytest.mark.parametrize("damage", ["", "\ufeff", "\ud800", "\udc41", "\udfff\ud800", "\ud83d😀"])
def test_changed_text_keeps_its_mark_and_its_bad_bytes(encoding, damage):
    before, after = (f"\ufeff{damage} {word} {damage}".encode(encoding, "surrogatepass") for word in ("old", "newer"))
    assert encode_like(before, decode(before).replace("old", "newer")) == after


def test_utf_16_that_is_cut_short_still_opens():
    assert decode("int a; // b".encode("utf-16")[:-1]).startswith("int a; // ")
