import pytest

from cix.driver.assembly import AssemblyFile
from cix.ide.completion.assembly import complete_operand
from cix.ide.display import assembly
from cix.ide.refactor.labels import rename_label
from cix.ide.refactor.rename import RenameRefused
from cix.source.languages import language_of
from cix.workspace.settings import Settings
from cix.workspace.workspace import Workspace
from tests.support.programs import emit_text
from tests.support.projects import path_of, strip_markers
from tests.test_programs import PROGRAMS, targets_of

START = "globals: 700\nstart:\nmov QWORD eax esp\n"


def open_assembly(name, marked, **settings):
    """`|` separates lines. Gives the file, the marked ranges and the cursor."""
    path, workspace = path_of(name), Workspace(Settings(**settings))
    text, ranges, cursor = strip_markers(path, marked.replace(" | ", "\n"))
    workspace.open_as(language_of(path), path, text)
    return AssemblyFile(workspace, path, language_of(path)), ranges, cursor


def check(name, marked, code, **settings):
    file, ranges, _ = open_assembly(name, marked, **settings)
    assert [(each.location, each.code.value) for each in file.diagnostics()] == [(place, code) for place in ranges]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (START + "«move» QWORD 1 eax", "invalid-input"),
        (START + "jmp «nowhere»", "invalid-input"),
        (START + "«fadd» DWORD", "float-instruction"),
        (
            START + "je start | je «ebx» | je «eax» | end | jlt eax | mov QWORD eax eax | jgt «mem:0x10000»",
            "unsafe-jump",
        ),
        ("globals: 236 | top: | jne «top» | end", "unsafe-jump"),
        ("globals: 65600 | top: | jne «top» | end", "unsafe-jump"),
        (
            START + "«jmpa» start | «cmpl» DWORD eax ebx ecx | cmpl WORD eax ebx 0 | «ctxmov» 1 2 3",
            "broken-instruction",
        ),
        (START + "«arrayread» BYTE 1 | arrayread DWORD 1 | «arraywrite» DWORD 1 eax", "broken-instruction"),
        (START + '«hwcall» eax | «hwcall» "Storage::Write" | «hwcall» "Terminal::Write"', "broken-instruction"),
        (START + "push DWORD «start» | push BYTE «0x100» | push BYTE 255 | pop WORD «7»", "misread-operand"),
        (START + 'push «"a  b"» | push «"a 0x10 b"» | push "a b"', "misread-operand"),
        ("globals: 20 | «nop» | start: | nop | «my_strings:» | end", "ignored-line"),
        ("globals: 20 | start: | «push» BYTE 1 | push BYTE 2 | end", "unset-stack"),
        ("globals: 0 | start: | «end»", "short-executable"),
        (START + 'push QWORD str:0 | end | strings: | 0: "direct  mode"', None),
    ],
)
def test_ironarc(text, code):
    check("main.iasm", text, code)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("PUSHR «RDX»", "invalid-input"),
        ("«IN» | PUSH 57005 «POPR» RAX", "broken-instruction"),
        ("PUSH «3.9» PUSH «2147483648» PUSH -2147483648 HLT", "misread-operand"),
        (": «l1» HLT :l10 HLT :«x» HLT : x", "ambiguous-label"),
        ("push 1 | «drop» | hlt", "invalid-input"),
        ("push 1 | «out» ; PUSHR", "missing-halt"),
        ("push [«40000»] | pop [«-1»] | pop [39999] | push [rax + -1] | hlt", "invalid-address"),
        ("«rax»: | hlt", "ambiguous-label"),
        ("", None),
    ],
)
def test_each_spu_is_told_by_its_text(text, code):
    check("main.asm", text, code)


def test_settings_choose_the_spu_and_the_levels():
    check("main.asm", "«push» 1", "invalid-input", target="spu")
    check("main.asm", "PUSH 1 | «OUT»", "missing-halt", target="spu-double")
    check("main.asm", "push 1", None, warnings={"missing-halt": "off"})


@pytest.mark.parametrize("name", ["sparse_switch", "function_literals", "strings", "stack_machine", "hardware_calls"])
def test_generated_assembly_has_no_traps(name):
    for target in targets_of(PROGRAMS[name]):
        for optimize in (False, True):
            text = emit_text(PROGRAMS[name], "asm", target, optimize).replace(" | ", "|")
            check("main.iasm" if target == "ironarc" else "main.asm", text, None)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("main.iasm", "globals: 0 | «loop»: # loop | mov QWORD «loop» eax | mov | jmp «lo$0op» | other: | end"),
        ("main.asm", ": «loop» ; loop | PUSH 1 WHAT JE «loop» JMP «lo$0op» :other HLT"),
        ("main.asm", "«loop»: ; loop | push «loop» | pop | jmp «lo$0op» | other: | hlt"),
    ],
)
def test_labels_in_broken_code(name, text):
    file, ranges, cursor = open_assembly(name, text)
    assert assembly.definition(file, *cursor) == ranges[0]
    assert assembly.references(file, *cursor) == ranges
    assert assembly.references(file, *cursor, with_declarations=False) == ranges[1:]
    entries = assembly.outline(file)
    assert [entry.name for entry in entries] == ["loop", "other"]
    assert entries[0].extent.end_line == ranges[-1].line


@pytest.mark.parametrize(
    ("name", "text", "syntax", "description"),
    [
        ("main.iasm", "«ad$0dl» DWORD", "addl SIZE a b destination", "Stores a + b."),
        ("main.asm", "PUSH 1 «$0POPR»", "POPR register", "Pops into the register."),
        ("main.asm", "  «Pop$0» [rax", "pop destination", "Pops into a register or a cell."),
    ],
)
def test_hover_explains_an_instruction(name, text, syntax, description):
    file, ranges, cursor = open_assembly(name, text)
    shown = assembly.hover(file, *cursor)
    assert (shown.location, shown.code, shown.facts) == (ranges[0], syntax, [description])


@pytest.mark.parametrize(
    ("name", "text", "fact"),
    [
        ("main.iasm", "mov DWORD *«eb$0p»+8 eax", "base of the frame"),
        ("main.asm", "push «rh$0x»", "scratch"),
        ("main.iasm", "mov DWORD 1 «$0eflags»", "last comparison"),
        ("main.iasm", 'push "the e$0ax" # eax', None),
        ("main.asm", "PUSHM [«RC$0X»]", "address in use"),
        ("main.asm", "PUSH 1 POPR «RA$0X»", "first free cell"),
        ("main.asm", "push [«rg$0x» + -1]", "keeps a variable"),
        ("main.iasm", "globals: 700 | top: | jmp «to$0p»", "line 2, at address 720, with 1 use."),
        ("main.asm", "PUSH 1 | : «to$0p» | JMP top JMP top", "line 2, at address 2, with 2 uses."),
        ("main.asm", "top: | oops | jmp «to$0p»", "line 1, with 1 use."),
        ("main.asm", "jmp no$0where", None),
    ],
)
def test_hover_on_registers_and_labels(name, text, fact):
    file, ranges, cursor = open_assembly(name, text)
    shown = assembly.hover(file, *cursor)
    assert shown is None if fact is None else (shown.location == ranges[0] and fact in shown.facts[0])


def test_hover_in_the_text_of_a_view():
    text = "hlt ; Not this.\n; Counts\n;; down.\nloop$1: ; again\n    jmp loop$1\n"
    shown = assembly.hover_in_text(text, "spu-double", 4, 9)
    assert (shown.code, shown.documentation) == ("loop$1: ; again", "Counts\ndown.")
    assert shown.facts == ["A label on line 4, with 1 use."]
    assert assembly.hover_in_text(text, "spu-double", 4, 4).code == "jmp target"


@pytest.mark.parametrize(
    ("name", "text", "names"),
    [
        ("main.iasm", "exit: | end | each: | jmp «ea$0t»", "eax each eflags"),
        ("main.iasm", "far_loop: | end | loop: | mov QWORD «l$0» eax", "loop far_loop"),
        ("main.iasm", "ebb: | mov QWORD *«eb$0»+8 eax", "ebx ebp"),
        ("main.iasm", "Quit: | mov «Q$0»", ""),
        ("main.iasm", "loop: | «l$0»", ""),
        ("main.iasm", "loop: | end # «l$0»", ""),
        ("main.iasm", 'loop: | push QWORD "a «l$0»"', ""),
        ("main.asm", ": far$ | HLT | : near#1$ | PUSH 1 JMP «$0»", "near#1$ far$"),
        ("main.asm", ": Rest | PUSHM [«R$0»]", "RAX RBX RCX"),
        ("main.asm", ": Rest | PUSH «R$0»", ""),
        ("main.asm", "@wrap$: | call «@w$0»", "@wrap$"),
        ("main.asm", "rank: | push «ra$0»", "rax rank"),
        ("main.asm", "rank: | pop «ra$0»", "rax"),
    ],
)
def test_completion_of_operands(name, text, names):
    file, ranges, cursor = open_assembly(name, text)
    answer = complete_operand(file, *cursor)
    assert ([each.name for each in answer.candidates], answer.word) == (names.split(), ranges[0])


LOOPS = {
    "ironarc": ("main.iasm", START + "«lo$0op»: # loop | mov QWORD «loop» eax | jmp «loop» | done: | end"),
    "spu": ("main.asm", ":«lo$0op» ; loop | PUSH 1 PUSH 2 JE «loop» JMP «loop» : done HLT"),
    "spu-double": ("main.asm", "«lo$0op»: ; loop | push «loop» | jmp «loop» | done: | hlt"),
}


@pytest.mark.parametrize("target", LOOPS)
def test_renaming_a_label(target):
    file, ranges, cursor = open_assembly(*LOOPS[target])
    edits = rename_label(file, *cursor, "again")
    assert [(edit.location, edit.text) for edit in edits] == [(place, "again") for place in ranges]
    for new, reason in ("done", "already used on line"), ("", "cannot be"), ("a b", "cannot be"), (";a", "cannot be"):
        with pytest.raises(RenameRefused, match=reason):
            rename_label(file, *cursor, new)


@pytest.mark.parametrize(
    ("name", "text", "new", "reason"),
    [
        (*LOOPS["ironarc"], "eax", "cannot be a label's name on ironarc"),
        (*LOOPS["ironarc"], "my_strings", "cannot be"),
        (*LOOPS["spu"], "done2", "may confuse"),
        (*LOOPS["spu-double"], "rbx", "cannot be"),
        ("main.asm", "oops | $0top: | hlt", "Add", "cannot be"),
        ("main.asm", "$0top: | jmp missing", "missing", "already used on line 2"),
        ("main.asm", "top: | jmp $0missing", "found", "not defined"),
        ("main.asm", "top: | push $0rax", "rbx", "only a label"),
    ],
)
def test_a_rename_that_would_change_the_program_is_refused(name, text, new, reason):
    file, _, cursor = open_assembly(name, text)
    with pytest.raises(RenameRefused, match=reason):
        rename_label(file, *cursor, new)
