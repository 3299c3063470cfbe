"""Trees and flow graphs in the language of Graphviz."""

from __future__ import annotations

from typing import Final

from cix.formats.views.outline import Entry
from cix.ir.instructions import Function, Global, Instruction, Op, Origin
from cix.ir.printing import format_instruction, function_lines, global_lines
from cix.source.lines import excerpt

_BOXES: Final = '  node [shape=box, fontname="monospace", fontsize=10, height=0.25];'
TREE_OPENING: Final = ["digraph {", "  rankdir=LR; ordering=out; nodesep=0.1; ranksep=0.3;", _BOXES]
FLOW_OPENING: Final = ["digraph {", _BOXES, '  edge [fontname="monospace", fontsize=10];']
CLOSING: Final = "}"


def tree_graph(root: Entry, name: str, parent: str | None) -> list[Entry]:
    """A line for each node, with the edge that leads to it. All their names start with `name`."""
    lines: list[Entry] = []
    waiting = [(root, parent)]
    while waiting:
        entry, parent = waiting.pop()
        own = f"{name}_{len(lines)}" if lines else name
        edge = "" if parent is None else f" {parent} -> {own};"
        lines.append(Entry(f"  {own} [label={_label([entry.text])}];{edge}", entry.start, entry.end))
        waiting += [(child, own) for child in reversed(entry.children)]
    return lines


def flow_graph(item: Function | Global, name: str) -> list[tuple[str, Origin]]:
    """A box for a global; or one for a function's heading and each of its basic blocks."""
    if isinstance(item, Global):
        return [(f"  {name} [label={_label([text for text, _ in global_lines(item)])}, style=bold];", item.origin)]
    heading = _label([text for text, _ in function_lines(item)[: 1 + len(item.slots)]])
    lines = [(f"  {name} [label={heading}, style=bold]; {name} -> {name}_0;", item.origin)]
    blocks = _basic_blocks(item.instructions)
    numbers = {block[0].labels[0]: number for number, block in enumerate(blocks) if block[0].op is Op.LABEL}
    for number, block in enumerate(blocks):
        own, last = f"{name}_{number}", block[-1]
        lines.append((f"  {own} [label={_label([format_instruction(each) for each in block])}];", block[0].origin))
        yes, no = (' [label=" yes"]', ' [label=" no"]') if last.op is Op.BRANCH else ("", "")
        if last.op is not Op.LABEL:
            lines += [(f"  {own} -> {name}_{numbers[to]}{yes};", last.origin) for to in dict.fromkeys(last.labels)]
        if not last.ends_flow():
            lines.append((f"  {own} -> {name}_{number + 1}{no};", last.origin))
    return lines


def _basic_blocks(instructions: list[Instruction]) -> list[list[Instruction]]:
    blocks: list[list[Instruction]] = []
    is_open = False
    for instruction in instructions:
        if not is_open or instruction.op is Op.LABEL:
            blocks.append([])
        blocks[-1].append(instruction)
        is_open = instruction.op is not Op.BRANCH and not instruction.ends_flow()
    return blocks


def _label(lines: list[str]) -> str:
    """Quotes lines of text as a node's label.

    Graphviz would read `&lt;` as an entity, and it limits the length of one string but not of a sum of them.
    """
    escaped = [excerpt(line).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines]
    return " + ".join([f'"{line}\\l"' for line in escaped])
