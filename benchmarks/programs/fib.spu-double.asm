; fib.cix, written directly in assembly. The argument and the result share rax.
    push 20
    pop rax
    call fib
    push rax
    hlt

fib:
    push rax
    push 2
    jae recurse
    ret
recurse:
    push rax + -2           ; For the second call.
    push rax + -1
    pop rax
    call fib
    pop rbx
    push rax
    push rbx
    pop rax
    call fib
    push rax
    add
    pop rax
    push rax + 0x1.8000000000001p84
    push 0x1.8000000000001p84
    jne wrap                ; Only a sum that may not fit an int survives the addition.
    ret
wrap:
    push rax
    push rax + 0.5
    push 0x1.8p84
    add
    push 0x1.8p84
    sub
    sub
    pop rax
    ret
