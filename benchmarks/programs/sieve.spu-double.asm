; sieve.cix, written directly in assembly. The flags start at cell 0. rbx is i, rax is j, and the count is on the stack.
    push 0
    push 2
    pop rbx
next:
    push [rbx]
    push 0
    jne advance
    push 1
    add
    push rbx
    push 10000
    jae advance
    push rbx
    push rbx
    add
    pop rax
strike:
    push 1
    pop [rax]
    push rax
    push rbx
    add
    pop rax
    push rax
    push 20000
    jb strike
advance:
    push rbx + 1
    pop rbx
    push rbx
    push 20000
    jb next
    hlt
