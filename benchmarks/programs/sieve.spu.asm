; sieve.cix, written directly in assembly. The flags start at cell 0, so an index is its own address.
; RBX is i, RAX is j, and the count is on the stack.
    PUSH 2
    POPR RAX
: clear                     ; The real machine's memory may not start at zero.
    PUSH 0
    POPM [RAX]
    PUSHR RAX
    PUSH 1
    ADD
    POPR RAX
    PUSHR RAX
    PUSH 20000
    JA clear

    PUSH 0
    PUSH 2
    POPR RBX
: next
    PUSHM [RBX]
    PUSH 0
    JNE advance
    PUSH 1
    ADD
    PUSHR RBX
    PUSH 10000
    JBE advance
    PUSHR RBX
    PUSHR RBX
    ADD
    POPR RAX
: strike
    PUSH 1
    POPM [RAX]
    PUSHR RAX
    PUSHR RBX
    ADD
    POPR RAX
    PUSHR RAX
    PUSH 20000
    JA strike
: advance
    PUSHR RBX
    PUSH 1
    ADD
    POPR RBX
    PUSHR RBX
    PUSH 20000
    JA next
    HLT
