"""The debug information of one compiled function, which holds wherever the function is linked."""

from __future__ import annotations

from bisect import bisect_right
from typing import Final

from cix.ir.instructions import Function, InlinedCall, Instruction, Op, Origin
from cix.ir.statements import Binding
from cix.ir.values import Constant, GlobalAddress, Register, SlotAddress, Value
from cix.semantics.platform import Platform
from cix.targets.backend import Backend
from cix.targets.debug.currency import Currency, Flow, Point
from cix.targets.storage import (
    GONE,
    AtAddress,
    Difference,
    Indirect,
    InFrame,
    InRegister,
    Known,
    Storage,
    StorageMap,
)


class CompiledFunction:
    """A function as it was lowered and as the code generator was given it: all that its map is made from."""

    def __init__(self, lowered: Function, final: Function, backend: Backend, platform: Platform) -> None:
        self.final: Final = final
        self._lowered: Final = lowered
        self._backend: Final = backend
        self._platform: Final = platform
        self._map: FunctionMap | None = None

    def map(self) -> FunctionMap:
        """Makes the map when it is first wanted. Raises `CannotGenerate`, unless the function has been generated."""
        if self._map is None:
            is_optimized = self.final is not self._lowered
            storage = self._backend.storage_map(self.final, is_optimized)
            self._map = FunctionMap(self._lowered, storage, self._platform, is_optimized)
        return self._map


class FunctionMap:
    """Relates the lines of a function's code, counted from its label, to its statements and variables.

    A *level* counts inlined calls: 0 is the function's own code, 1 that of a call inlined into it, and so on.
    """

    def __init__(self, lowered: Function, storage: StorageMap, platform: Platform, is_optimized: bool) -> None:
        self.storage: Final = storage
        self._lowered: Final = lowered
        self._platform: Final = platform
        self._is_optimized: Final = is_optimized
        self._instructions: Final = storage.function.instructions
        self._flows: Final[dict[Function, Flow]] = {}
        # The lines that start a statement, each with the outermost level at which one starts there.
        self.starts: Final[dict[int, int]] = {}
        # Those of them where a loop of one statement goes round, which may be in the midst of that statement.
        self._rounds: Final[set[int]] = set()
        self._labels: Final[dict[int, int]] = {
            each.labels[0]: position for position, each in enumerate(self._instructions) if each.op is Op.LABEL
        }
        self._find_starts()

    def origins(self, line: int) -> list[Origin]:
        """The origin of the line's code at each level."""
        position = self._position(line)
        return _levels(self._lowered.origin if position < 0 else self._instructions[position].origin)

    def instruction(self, line: int) -> Instruction | None:
        """The instruction of the IR that the line was generated for, or None in the prologue."""
        position = self._position(line)
        return None if position < 0 else self._instructions[position]

    def is_first_line(self, line: int) -> bool:
        return self._position(line - 1) != self._position(line)

    def is_last_line(self, line: int) -> bool:
        return self._position(line + 1) != self._position(line)

    def next_starts(self, line: int) -> list[int]:
        """The first of the `starts` on each path that leads on from the line's instruction of the IR."""
        line_starts, found = self.storage.line_starts, []
        pending, seen = self._successors(self._position(line)), set[int]()
        while pending:
            position = pending.pop()
            if position not in seen:
                seen.add(position)
                if line_starts[position] in self.starts and self._position(line_starts[position]) == position:
                    found.append(line_starts[position])
                else:
                    pending += self._successors(position)
        return found

    def assignments(self, register: str) -> list[range]:
        """The lines of each instruction of the IR whose result goes to that register of the machine."""
        line_starts, found = self.storage.line_starts, []
        for position, instruction in enumerate(self._instructions):
            result = instruction.result
            home = None if result is None or result in self.storage.unkept else self.storage.homes.get(result)
            if isinstance(home, InRegister) and home.name == register:
                found.append(range(line_starts[position], line_starts[position + 1]))
        return [lines for lines in found if lines]

    def home(self, binding: Binding) -> Storage:
        """Where a variable that a statement declares is kept from then on, if that is the same throughout."""
        value = binding.value
        if isinstance(value, SlotAddress):
            return self.storage.slots.get(value.slot, GONE)
        return self.storage.homes.get(value, GONE) if isinstance(value, Register) and not self._is_optimized else GONE

    def variables(self, line: int, level: int, addresses: dict[str, int]) -> list[tuple[Binding, Storage]]:
        """The variables in scope before the line runs, from the last declared to the first, with their storage."""
        origin = self.origins(line)[level]
        inlined = None if origin.call is None else self.storage.function.inlined.get(origin.call)
        binding = self._lowered.scope if level == 0 else None
        if origin.statement is not None:
            binding = origin.statement.scope
        found: list[tuple[Binding, Storage]] = []
        while binding is not None:
            found.append((binding, self._storage_of(binding, line, level, inlined, addresses)))
            binding = binding.outer
        return found

    def _position(self, line: int) -> int:
        """The instruction that the line belongs to, or -1 for the prologue."""
        return bisect_right(self.storage.line_starts, line) - 1

    def _successors(self, position: int) -> list[int]:
        if position < 0:
            return [0]
        instruction = self._instructions[position]
        jumps = [] if instruction.op is Op.LABEL else [self._labels[label] for label in instruction.labels]
        return jumps if instruction.ends_flow() else [*jumps, position + 1]

    def _find_starts(self) -> None:
        """Finds the first line of each run of a statement's code. The optimiser may have made several runs of one."""
        line_starts = self.storage.line_starts
        running: list[Origin] = []
        latest_start = -1
        label_lines: dict[int, int] = {}
        # The labels above the next line of code, and the code that jumps forwards to each label.
        waiting: list[int] = []
        jumpers: dict[int, list[list[Origin]]] = {}
        runs_on = True
        for position, instruction in enumerate(self._instructions):
            line, statement = line_starts[position], instruction.origin.statement
            if instruction.op is Op.LABEL:
                waiting.append(instruction.labels[0])
                continue
            if statement is None or line == line_starts[position + 1]:
                continue
            origins = _levels(instruction.origin)
            arriving = [] if runs_on else [jumper for label in waiting for jumper in jumpers.get(label, [])]
            level = max([_shared_levels(origins, earlier) for earlier in arriving or [running]])
            if level < len(origins) - (1 if statement.is_implicit else 0):
                self.starts[line], latest_start = level, line
            running, runs_on = origins, not instruction.ends_flow()
            while waiting:
                label_lines[waiting.pop()] = line
            for label in instruction.labels:
                if label in label_lines:
                    self._jump_back(origins, label_lines[label], latest_start)
                else:
                    jumpers.setdefault(label, []).append(origins)

    def _jump_back(self, origins: list[Origin], top: int, latest_start: int) -> None:
        """Corrects the start at the top of a loop, if the jump to it comes from within the same statement."""
        at_top = self.origins(top)
        shared = _shared_levels(origins, at_top)
        if shared == len(at_top) and latest_start <= top:
            self.starts[top] = shared - 1
            self._rounds.add(top)
        elif shared == len(at_top):
            # The statement has started at the loop's end, where the first part of a rotated test is.
            self.starts.pop(top, None)
        elif top in self.starts:
            self.starts[top] = max(self.starts[top], shared)

    def _storage_of(
        self, binding: Binding, line: int, level: int, inlined: InlinedCall | None, addresses: dict[str, int]
    ) -> Storage:
        value = binding.value
        if isinstance(value, GlobalAddress):
            return AtAddress(addresses[value.name]) if value.name in addresses else GONE
        if not self._has_frame(line):
            return GONE
        if isinstance(value, SlotAddress):
            slot = value.slot if inlined is None else inlined.slots.get(value.slot)
            is_set = self.origins(line)[level].statement is not None
            return self.storage.slots.get(slot, GONE) if slot is not None and is_set else GONE
        assert isinstance(value, Register)
        if inlined is not None and value in inlined.arguments and value not in self._flow(inlined.lowered).assignments:
            passed = self._argument(inlined.arguments[value], binding.in_memory, line, level - 1, addresses)
            if passed is not GONE:
                return passed
        kept = self._register(value, line, level, addresses)
        if not binding.in_memory:
            return kept
        return Indirect(kept) if isinstance(kept, (InFrame, InRegister)) else GONE

    def _has_frame(self, line: int) -> bool:
        """Whether the frame holds the variables: not in the prologue, nor once the function has begun to return."""
        position = self._position(line)
        if position < 0:
            return False
        is_leaving = self._instructions[position].op is Op.RETURN
        if is_leaving and line == self.storage.line_starts[position]:
            operands = self._instructions[position].operands
            return not (operands and operands[0] in self.storage.unkept)
        return not is_leaving

    def _argument(self, argument: Value, is_address: bool, line: int, level: int, addresses: dict[str, int]) -> Storage:
        """Where the caller, at `level`, has what it passed for a parameter that the callee never assigns."""
        if is_address:
            if isinstance(argument, SlotAddress) and argument.offset == 0:
                return self.storage.slots.get(argument.slot, GONE)
            return GONE
        if isinstance(argument, Constant):
            return Known(argument.value)
        if level == 0 and isinstance(argument, Register) and argument.name != "":
            return self._register(argument, line, 0, addresses)
        return GONE

    def _register(self, variable: Register, line: int, level: int, addresses: dict[str, int]) -> Storage:
        """The storage of a register of the lowered function at that level."""
        storage, origin = self.storage, self.origins(line)[level]
        if variable in storage.arrivals and not self._is_assigned(variable):
            return storage.arrivals[variable] if self._keeps_arrivals(line) else GONE
        if origin.statement is None:
            return GONE
        if not self._is_optimized:
            return storage.homes.get(variable, GONE)
        inlined = None if origin.call is None else storage.function.inlined[origin.call]
        register = variable if inlined is None else inlined.registers.get(variable)
        currency = Currency(
            self._flow(self._lowered if inlined is None else inlined.lowered),
            self._flow(storage.function),
            storage,
            self._platform,
            origin.call,
            variable,
            register,
        )
        is_start = self.starts.get(line, level + 1) <= level and line not in self._rounds
        found = currency.storage(self._point(line), origin.statement, is_start)
        if register is None or not isinstance(found, (InFrame, InRegister)):
            return found
        stand_in = storage.stand_ins.get(self._position(line))
        if stand_in is None or stand_in[0] is not register:
            return self._home_at(register, line)
        pointer, base = self._home_at(stand_in[1], line), stand_in[2]
        start = self._home_at(base, line) if isinstance(base, Register) else GONE
        if isinstance(base, GlobalAddress) and base.name in addresses:
            start = Known(addresses[base.name] + base.offset)
        return GONE if pointer is GONE or start is GONE else Difference(pointer, start)

    def _home_at(self, register: Register, line: int) -> Storage:
        """The register's home or, while a call has overwritten that, where it is saved."""
        home, saved = self.storage.homes.get(register), self.storage.saved_at.get(line)
        return saved.get(register, GONE) if saved is not None and isinstance(home, InRegister) else home or GONE

    def _is_assigned(self, variable: Register) -> bool:
        return variable in self._flow(self._lowered).assignments

    def _keeps_arrivals(self, line: int) -> bool:
        """Whether the parameters' cells are intact: not while the function's result is being worked out in one."""
        current = self._instructions[self._position(line)]
        return not self._point(line).has_written or current.result not in self.storage.unkept

    def _point(self, line: int) -> Point:
        line_starts = self.storage.line_starts
        position = self._position(line)
        if line > line_starts[position]:
            return Point(position, line in self.storage.after_write)
        # Instructions of the same statement that needed no code have not happened yet either.
        statement = _levels(self._instructions[position].origin)[0].statement
        while position > 0 and line_starts[position - 1] == line:
            earlier = self._instructions[position - 1]
            if earlier.op is Op.LABEL or _levels(earlier.origin)[0].statement is not statement:
                break
            if earlier.result is not None and earlier.result in self.storage.homes:
                break
            position -= 1
        return Point(position, False)

    def _flow(self, function: Function) -> Flow:
        if function not in self._flows:
            self._flows[function] = Flow(function)
        return self._flows[function]


def _levels(origin: Origin) -> list[Origin]:
    """The origins of the inlined calls around the code, from the outermost, and then its own."""
    levels = [origin]
    while (call := levels[-1].call) is not None:
        levels.append(call)
    levels.reverse()
    return levels


def _shared_levels(one: list[Origin], other: list[Origin]) -> int:
    """At how many levels, from the outermost, two pieces of code are in the same statement of the same call."""
    count = 0
    while count < min(len(one), len(other)):
        if one[count].statement is not other[count].statement or one[count].call is not other[count].call:
            break
        count += 1
    return count
