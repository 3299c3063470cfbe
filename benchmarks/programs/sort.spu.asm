; sort.cix, written directly in assembly. The numbers lie in cells 2 to 301, and pointers stand for the indices.
    PUSH 0
    POPR RAX                ; Cell 0 is scratch.
    PUSH 2
    POPR RBX
    PUSH 1                  ; seed
: fill
    PUSH 1103515245
    MUL
    PUSH 12345
    ADD
    POPM [RBX]
    PUSHM [RBX]
    PUSHR RBX
    PUSH 1
    ADD
    POPR RBX
    PUSHR RBX
    PUSH 302
    JA fill
    POP

    PUSH 2
    POPR RCX
    PUSH 300
    CALL sort

    PUSH 2
    POPR RBX
    PUSH 0                  ; checksum
: total
    PUSH 31
    MUL
    PUSHM [RBX]
    ADD
    PUSHR RBX
    PUSH 1
    ADD
    POPR RBX
    PUSHR RBX
    PUSH 302
    JA total
    HLT

; The values are at RCX, and their count is on the stack. RBX is values + j, and the cell at RAX holds the value.
; Cell 1 keeps the address of the last element.
: sort
    PUSHR RCX
    ADD
    PUSH 1
    SUB
    PUSH 1
    POPR RBX
    POPM [RBX]
    PUSHR RCX
    JMP more
: insert
    PUSHR RBX
    PUSH 1
    ADD                     ; values + i stays on the stack.
    PUSHR RBX
    PUSHR RBX
    PUSH 1
    ADD
    POPR RBX
    PUSHM [RBX]
    POPM [RAX]
    POPR RBX
: compare
    PUSHM [RBX]
    PUSHM [RAX]
    JAE place
    PUSHM [RBX]
    PUSHR RBX
    PUSH 1
    ADD
    POPR RBX
    POPM [RBX]
    PUSHR RBX
    PUSH 2
    SUB
    POPR RBX
    PUSHR RBX
    PUSHR RCX
    JBE compare
: place
    PUSHM [RAX]
    PUSHR RBX
    PUSH 1
    ADD
    POPR RBX
    POPM [RBX]
: more
    POPM [RAX]
    PUSHM [RAX]
    PUSH 1
    POPR RBX
    PUSHM [RBX]
    PUSHM [RAX]
    POPR RBX
    JA insert
    RET
