import pytest

from cix.source.errors import InputError
from cix.targets.ironarc.instruction_set import FORMS
from cix.targets.ironarc.target import assemble


def check_refused(marked, message, direct=False):
    """The mistake is between « and »."""
    before, rest = marked.split("«")
    with pytest.raises(InputError, match=message) as refusal:
        assemble(marked.replace("«", "").replace("»", ""), direct)
    error = refusal.value
    assert (error.line, error.column) == (before.count("\n"), len(before.rpartition("\n")[2]))
    assert error.length == rest.index("»")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("\t«halt»", "`halt` is not an instruction"),
        ("«NOP»", "lower case"),
        ("«add»", "needs a size"),
        ("  «incl» QWORD eax", "expected `incl SIZE a destination`"),
        ("mov QWORD «eax,» ebx", "spaces alone"),
        ("push DWORD «-1»", "two's complement"),
        ("push QWORD «EAX»", "registers are written in lower case"),
        ("jmp   «nowhere»", "no label `nowhere`"),
        ("jmp «20»", "cannot be a target"),
        ("push BYTE «0xZZ»", "not a hex number"),
        (f"push BYTE «{'9' * 5000}»", "does not fit"),
        (f"push BYTE «0x{'9' * 5000}»", "does not fit"),
        ("push BYTE «*eax+2147483648»", "offset is at most"),
        ("push BYTE «٣»", "not an operand"),
        ('push «"a  b»#c"', "not closed"),
        ('push «"it\'s  so"»', r"write `'` as \\u0027"),
        ('push «"\\U00110000"»', "not a Unicode character"),
        ('push «"\\q"»', "not an escape"),
        ('push DWORD «"a"»', "size QWORD"),
        ("push «double(12.5)»", "one digit"),
        ("push QWORD «str:3»", "no string number 3"),
        ("«main:»", "already defined"),
        ("next: «nop»", "alone on its line"),
        ("«globals:» 4", "only be the first line"),
    ],
    ids=lambda value: value[:24],
)
def test_a_mistake_is_named_and_placed(line, message):
    check_refused(f"# comment\nglobals: 0\nmain:\nnop\n{line}\nend\n", message)


def test_mistakes_in_the_frame_of_a_file():
    check_refused("globals: «99999999999»\n", "at most")
    check_refused("«main:»\nend\n", "first line must be")
    check_refused("globals: 0\n«a:»\nb:\nend\n", "an instruction must follow `a:`")
    check_refused('globals: 0\na:\nend\nstrings:\n«1:» "a"\n', "expected the next string", direct=True)


def test_line_endings_and_a_byte_order_mark_change_nothing():
    text = "globals: 8\nmain:\npush BYTE 1\nend\n"
    for saved in ("\ufeff" + text.replace("\n", "\r\n"), text.replace("\n", "\r")):
        assert assemble(saved).content == assemble(text).content


def test_every_instruction_has_its_own_opcode_and_a_description():
    assert len({form.opcode for form in FORMS.values()}) == len(FORMS) == 68
    assert all(form.description.endswith(".") for form in FORMS.values())
