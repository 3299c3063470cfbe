"""The processor's share of a snapshot."""

from __future__ import annotations

import struct
from typing import Final

from cix.targets.ironarc.emulator.processor import CallRecord, Context, Processor
from cix.targets.pages import Pages

_CALL_RECORD: Final = struct.Struct("<11Q")


class ContextState:
    def __init__(self, context: Context) -> None:
        self.size: Final = int(context.memory.size)
        self.pages: Final[Pages] = context.memory.save()
        self.registers: Final = context.registers.copy()


class ProcessorState:
    """A copy of the registers, the call stack, the contexts and the error handlers, which can be put back."""

    def __init__(self, processor: Processor) -> None:
        self.contexts: Final = {number: ContextState(context) for number, context in processor.contexts.items()}
        self.calls: Final = b"".join([_packed(record) for record in processor.frames[: int(processor.depth)]])
        self._registers: Final = [int(register.value) for register in processor.registers]
        self._destination_context: Final = processor.destination_context
        self._freed_contexts: Final = processor.freed_contexts.copy()
        self._error_handlers: Final = processor.error_handlers.copy()
        self._last_error: Final = (processor.last_error, processor.last_error_message)
        self._ending: Final = (processor.stopped, processor.failed)

    def put_back(self, processor: Processor) -> None:
        for register, value in zip(processor.registers, self._registers, strict=True):
            register.value = value
        self._put_contexts_back(processor)
        processor.frames[:] = [_unpacked(list(values)) for values in _CALL_RECORD.iter_unpack(self.calls)]
        processor.depth = len(processor.frames)
        processor.error_handlers.clear()
        processor.error_handlers.update(self._error_handlers)
        processor.last_error, processor.last_error_message = self._last_error
        processor.stopped, processor.failed = self._ending

    def _put_contexts_back(self, processor: Processor) -> None:
        present = processor.contexts.copy()
        processor.contexts.clear()
        for number, saved in self.contexts.items():
            context = present.get(number)
            if context is None or int(context.memory.size) != saved.size:
                context = Context(saved.size, processor.watchpoints, processor.slice)
            context.memory.restore(saved.pages)
            context.registers = saved.registers.copy()
            processor.contexts[number] = context
        processor.enter(processor.contexts[int(processor.ecc.value)])
        processor.destination_context = self._destination_context
        processor.freed_contexts[:] = self._freed_contexts


def _packed(r: CallRecord) -> bytes:
    return _CALL_RECORD.pack(r.eax, r.ebx, r.ecx, r.edx, r.eex, r.efx, r.egx, r.ehx, r.ebp, r.eip, r.eflags)


def _unpacked(values: list[int]) -> CallRecord:
    r = CallRecord()
    r.eax, r.ebx, r.ecx, r.edx, r.eex, r.efx, r.egx, r.ehx, r.ebp, r.eip, r.eflags = values
    return r
