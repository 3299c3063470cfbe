; fib.cix, written directly in assembly. The argument is in the cell at RAX, and the result is left on the stack.
    PUSH 0
    POPR RAX
    PUSH 1
    POPR RBX                ; A scratch cell.
    PUSH 20
    POPM [RAX]
    CALL fib
    HLT

: fib
    PUSHM [RAX]
    PUSH 2
    JBE recurse
    PUSHM [RAX]
    RET
: recurse
    PUSHM [RAX]             ; n, for the second call
    PUSHM [RAX]
    PUSH 1
    SUB
    POPM [RAX]
    CALL fib
    POPM [RBX]
    PUSH 2
    SUB
    POPM [RAX]
    PUSHM [RBX]
    CALL fib
    ADD
    RET
