; sort.cix, written directly in assembly. The numbers lie in cells 0 to 299, and pointers stand for the indices.
; Adding and subtracting 0x1.8p84 rounds to a multiple of 2^32, which is what wrapping takes away.
    push 1
    pop rax                 ; seed
fill:
    push rax                ; The product is too long for a double, so it is made of two.
    push 1103495168
    mul
    pop rcx
    push rcx
    push rcx + 0x1.8p84
    push 0x1.8p84
    sub
    sub
    push rax
    push 20077
    mul
    add
    pop rcx
    push rcx + 12345
    push rcx + 12345.5
    push 0x1.8p84
    add
    push 0x1.8p84
    sub
    sub
    pop rax
    push rax
    pop [rbx]
    push rbx + 1
    pop rbx
    push rbx
    push 300
    jb fill

    push 0
    pop rdx
    push 300
    pop rex
    call sort

    push 0                  ; checksum
    push 0
    pop rbx
total:
    push 31
    mul
    push [rbx]
    add
    pop rax
    push rax
    push rax + 0.5
    push 0x1.8p84
    add
    push 0x1.8p84
    sub
    sub
    push rbx + 1
    pop rbx
    push rbx
    push 300
    jb total
    hlt

; The values are at rdx, and their count is in rex. rcx is values + i - 1, rbx is values + j, and rax the value.
sort:
    push rdx + -1
    push rex
    add
    pop rex                 ; The last element.
    push rdx
    pop rcx
    jmp more
insert:
    push [rcx + 1]
    pop rax
    push rcx
    pop rbx
compare:
    push [rbx]
    push rax
    jbe place
    push [rbx]
    pop [rbx + 1]
    push rbx + -1
    pop rbx
    push rbx
    push rdx
    jae compare
place:
    push rax
    pop [rbx + 1]
    push rcx + 1
    pop rcx
more:
    push rcx
    push rex
    jb insert
    ret
