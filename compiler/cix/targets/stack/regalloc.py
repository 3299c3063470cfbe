"""Priority-based register allocation, after Chow and Hennessy.

Besides the machine's few registers there is a *bank* of cells at fixed addresses, which all functions share and which
serves as more registers. The caller saves both kinds on the data stack. So recursion and function pointers need no
call graph, and a function whose values all find room makes no frame.

A variable keeps its home to the end of its scope, so that the debugger finds it.
"""

from __future__ import annotations

from abc import abstractmethod
from itertools import accumulate
from typing import Final

from cix.ir.analysis.lifetimes import Lifetime, Lifetimes, Loops
from cix.ir.analysis.usage import count_assignments
from cix.ir.instructions import Function, Instruction, Op, Origin
from cix.ir.memory_checks import Kind
from cix.ir.statements import Binding, Statement
from cix.ir.values import CELL_POINTER, Constant, FunctionAddress, Register, Value
from cix.semantics.types import IntegerType
from cix.targets.stack.scheduling import Schedule
from cix.targets.storage import InRegister

BANK_SIZE: Final = 12


class RegisterFile:
    """What a machine has for keeping values, and what that costs in steps. A register takes one step to reach."""

    def __init__(
        self, bank: list[str], frame: int, frame_access: int, bank_access: int, base_gain: int, has_return_stack: bool
    ) -> None:
        self.bank: Final = bank
        self.frame: Final = frame
        self.frame_access: Final = frame_access
        self.bank_access: Final = bank_access
        # What a register gains each time that it is an address, or has a constant added.
        self.base_gain: Final = base_gain
        self.has_return_stack: Final = has_return_stack

    @abstractmethod
    def registers_for(self, lifetime: Lifetime, allocation: Allocation) -> list[str]:
        """The registers that may hold the value, the best first."""


class Allocation:
    """The homes of a function's values, and what its calls save. An empty one leaves everything in the frame."""

    def __init__(self) -> None:
        self.homes: Final[dict[Register, InRegister]] = {}
        self.has_frame = True
        self.is_leaf = False
        self.bank_cells = 0
        # For each home in use, a byte for each position from -1: whether it holds a value after that.
        self.busy: Final[dict[str, bytearray]] = {}
        # What each call saves, from the bottom. A return may save the return address beneath its operand's calls.
        self.saves: Final[dict[Instruction, list[Register]]] = {}
        # The parameters that a recursive call need not save, and what it adds to each for its callee.
        self.passed_on: Final[dict[Instruction, dict[Register, int]]] = {}
        # Set if the function keeps its return address like a parameter, for lack of both a frame and a return stack.
        self.return_address: Register | None = None


def allocate(function: Function, plan: Schedule, file: RegisterFile) -> Allocation:
    allocator = _Allocator(function, plan, file)
    allocation = None if allocator.wants_frame() else allocator.assign_homes(has_frame=False)
    allocation = allocation or allocator.assign_homes(has_frame=True)
    assert allocation is not None
    allocator.find_saves(allocation)
    return allocation


class _Candidate:
    """A value that needs a home, with the steps that it is likely to take in each kind."""

    def __init__(self, lifetime: Lifetime, saves: int, as_base: int, file: RegisterFile) -> None:
        self.lifetime: Final = lifetime
        self.in_register: Final = lifetime.weight + 2 * saves - file.base_gain * as_base
        self.in_bank: Final = file.bank_access * (lifetime.weight + 2 * saves)
        self.in_frame: Final = file.frame_access * lifetime.weight


class _Allocator:
    def __init__(self, function: Function, plan: Schedule, file: RegisterFile) -> None:
        loops = Loops(function)
        self._function: Final = function
        self._plan: Final = plan
        self._file: Final = file
        self._weights: Final = loops.weights
        self._lifetimes: Final = Lifetimes(function, loops)
        self._calls: Final = [at for at, each in enumerate(function.instructions) if each.op is Op.CALL]
        self._passed_on: Final = _passed_on(function)
        self._return_address: Final = Register(CELL_POINTER, function.register_count, "the return address")
        self._extend_over_scopes()
        self._confined: Final = self._confined_to_frame()
        self._candidates: Final = self._find_candidates()

    def wants_frame(self) -> bool:
        """Whether the function needs a frame, or would spend more on saving than a frame costs."""
        # At an `@exit`, the search for leaks takes the innermost frame's base for the end of the others.
        exits = any(each.check is not None and each.check.kind is Kind.EXIT for each in self._function.instructions)
        loss = sum([max(each.in_bank - each.in_frame, 0) for each in self._candidates])
        return exits or bool(self._function.slots or self._confined) or loss > self._file.frame

    def assign_homes(self, has_frame: bool) -> Allocation | None:
        """Gives each candidate, in turn, its best free home. Gives None if one finds none, and there is no frame."""
        allocation, file = Allocation(), self._file
        allocation.has_frame, allocation.is_leaf = has_frame, not self._calls
        for candidate in self._candidates:
            lifetime = candidate.lifetime
            if lifetime.register is self._return_address:
                if has_frame:
                    continue
                allocation.return_address = lifetime.register
            choices: list[str] = []
            if not has_frame or candidate.in_register < candidate.in_frame:
                choices += file.registers_for(lifetime, allocation)
            if not has_frame or candidate.in_bank < candidate.in_frame:
                choices += file.bank
            if not self._take_first_free(choices, lifetime, allocation) and not has_frame:
                return None
        allocation.bank_cells = len([cell for cell in file.bank if cell in allocation.busy])
        return allocation

    def find_saves(self, allocation: Allocation) -> None:
        instructions, return_address = self._function.instructions, allocation.return_address
        homed = [self._lifetimes.of(each) for each in allocation.homes if each is not return_address]
        waiting = sorted(homed, key=lambda lifetime: -lifetime.start)
        live: list[Lifetime] = []
        returns = self._enclosing(Op.RETURN)
        for position in self._calls:
            while waiting and waiting[-1].start < position:
                live.append(waiting.pop())
            live = [lifetime for lifetime in live if lifetime.end > position]
            call, passed = instructions[position], self._passed_on.get(position, {})
            survivors = [each.register for each in live if each.register is not call.result]
            allocation.saves[call] = [register for register in survivors if register not in passed]
            allocation.passed_on[call] = passed
            if return_address is not None and returns[position] >= 0:
                allocation.saves[instructions[returns[position]]] = [return_address]
            elif return_address is not None:
                allocation.saves[call].append(return_address)

    def _take_first_free(self, choices: list[str], lifetime: Lifetime, allocation: Allocation) -> bool:
        # Parameters arrive together, so even one that is never read takes up its home on entry.
        start, end = lifetime.start + 1, max(lifetime.end, lifetime.start + 1) + 1
        for name in choices:
            if name not in allocation.busy:
                allocation.busy[name] = bytearray(len(self._function.instructions) + 2)
            busy = allocation.busy[name]
            if busy.find(1, start, end) < 0:
                busy[start:end] = b"\1" * (end - start)
                allocation.homes[lifetime.register] = InRegister(name)
                return True
        return False

    def _extend_over_scopes(self) -> None:
        ends: dict[Register, int] = {}
        seen: set[Binding] = set()
        instructions = self._function.instructions
        for position in range(len(instructions) - 1, -1, -1):
            statement = _own_statement(instructions[position].origin)
            binding = None if statement is None else statement.scope
            while binding is not None and binding not in seen:
                seen.add(binding)
                if isinstance(binding.value, Register):
                    ends[binding.value] = position + 1
                binding = binding.outer
        for lifetime in self._lifetimes.all:
            lifetime.end = max(lifetime.end, ends.get(lifetime.register, -1))

    def _confined_to_frame(self) -> set[Register]:
        """What a call would have to save beneath its arguments, but that is assigned while they are worked out."""
        function, calls = self._function, self._enclosing(Op.CALL)
        confined: set[Register] = set()
        for position, instruction in enumerate(function.instructions):
            result = instruction.result
            if result and self._needs_home(result) and 0 <= calls[position] < self._lifetimes.of(result).end:
                confined.add(result)
        # The debugger looks in the frame for the address to which a struct was returned.
        if function.result_type is None and function.parameters and not function.parameters[0].name:
            confined.add(function.parameters[0])
        return confined

    def _enclosing(self, op: Op) -> list[int]:
        """For each position, that of the nearest `op` whose operands are being pushed there, or -1."""
        instructions, starts = self._function.instructions, self._plan.starts
        enclosing = [-1] * len(instructions)
        open_ends: list[int] = []
        for position in range(len(instructions) - 1, -1, -1):
            while open_ends and starts[open_ends[-1]] > position:
                open_ends.pop()
            if open_ends:
                enclosing[position] = open_ends[-1]
            if instructions[position].op is op:
                open_ends.append(position)
        return enclosing

    def _needs_home(self, register: Register) -> bool:
        plan = self._plan
        return not plan.stays_on_stack[register.number] and (plan.uses[register.number] > 0 or register.name != "")

    def _find_candidates(self) -> list[_Candidate]:
        """Lists the values that need a home, with their costs. Those that gain most by a register come first."""
        instructions, file = self._function.instructions, self._file
        as_base = [0] * self._function.register_count
        call_weights = [0] * (len(instructions) + 1)
        for position, instruction in enumerate(instructions):
            base = _base_of(instruction)
            if base is not None:
                as_base[base.number] += self._weights[position]
            if instruction.op is Op.CALL:
                call_weights[position] = self._weights[position]
        unsaved = [0] * self._function.register_count
        for position, passed in self._passed_on.items():
            for parameter in passed:
                unsaved[parameter.number] += self._weights[position]
        calls_before = [0, *accumulate(call_weights)]
        candidates: list[_Candidate] = []
        for lifetime in self._lifetimes.all:
            register = lifetime.register
            if self._needs_home(register) and register not in self._confined:
                saves = max(calls_before[lifetime.end] - calls_before[lifetime.start + 1], 0) if lifetime.end > 0 else 0
                saves -= unsaved[register.number]
                candidates.append(_Candidate(lifetime, saves, as_base[register.number], file))
        if not file.has_return_stack:
            throughout = Lifetime(self._return_address, -1, -1)
            throughout.end, throughout.weight = len(instructions), 2
            returns = self._enclosing(Op.RETURN)
            savers = {at if returns[at] < 0 else returns[at] for at in self._calls}
            candidates.append(_Candidate(throughout, sum([self._weights[at] for at in savers]), 1, file))
        candidates.sort(key=lambda each: each.in_register - min(each.in_bank, each.in_frame))
        return candidates


def _passed_on(function: Function) -> dict[int, dict[Register, int]]:
    """By position, for a last call such as `return 1 + f(n - 1)` in `f`: each parameter that moves by a constant.

    The call need not save such a parameter, since the debugger can work it out from the callee's.
    """
    found: dict[int, dict[Register, int]] = {}
    instructions, assignments = function.instructions, count_assignments(function)
    distances: dict[Value, tuple[Value, int]] = {}
    call_position = -1
    passed: dict[Register, int] = {}
    for position, instruction in enumerate(instructions):
        op, result, operands = instruction.op, instruction.result, instruction.operands
        if op is Op.CALL:
            call_position, passed, callee = position, {}, operands[0]
            if isinstance(callee, FunctionAddress) and callee.name == function.name:
                for parameter, argument in zip(function.parameters, operands[1:], strict=False):
                    source, distance = distances.get(argument, (argument, 0))
                    is_number = parameter.type is not CELL_POINTER and isinstance(parameter.type, IntegerType)
                    if source is parameter and is_number and assignments[parameter.number] == 1:
                        passed[parameter] = distance
            continue
        if passed:
            is_same_statement = instruction.origin.statement is instructions[call_position].origin.statement
            passed = {each: distance for each, distance in passed.items() if each not in operands}
            if op is Op.RETURN and is_same_statement:
                found[call_position] = passed
            if instruction.labels or instruction.ends_flow():
                passed = {}
        if (op is Op.ADD or op is Op.SUBTRACT) and result and instruction.never_wraps:
            step = operands[1]
            if isinstance(step, Constant) and assignments[result.number] == 1:
                distances[result] = (operands[0], int(step.value if op is Op.ADD else -step.value))
    return found


def _own_statement(origin: Origin) -> Statement | None:
    """The function's own statement that the code is part of, through any inlined calls."""
    while origin.call is not None:
        origin = origin.call
    return origin.statement


def _base_of(instruction: Instruction) -> Register | None:
    """The operand that is an address, is about to be one, or has a constant added."""
    op, operands = instruction.op, instruction.operands
    is_displaced = (op is Op.ADD or op is Op.SUBTRACT) and not isinstance(operands[1], Register)
    is_index = op is Op.CONVERT and instruction.result is not None and instruction.result.type is CELL_POINTER
    if not (is_displaced or is_index or op is Op.LOAD or op is Op.STORE):
        return None
    base = operands[0]
    return base if isinstance(base, Register) else None
