    PUSH 1
    POPR RAX
    PUSH 0
    POPR RBX
    PUSH 0
    POPR RCX
; Clears the globals, since the real machine's memory may not start at zero.
: @start#clear$
    PUSH 0
    POPM [RAX]
    PUSHR RAX
    PUSH 1
    ADD
    POPR RAX
    PUSHR RAX
    PUSH 7
    JA @start#clear$
    ; cells.cix:7: global Point corners[3] = {{1, 2}, {4, 6}, {-3, 9}};
    PUSH 1
    PUSH 1                  ; corners
    POPR RCX
    POPM [RCX]
    PUSH 2
    PUSH 2                  ; corners + 1
    POPR RCX
    POPM [RCX]
    PUSH 4
    PUSH 3                  ; corners + 2
    POPR RCX
    POPM [RCX]
    PUSH 6
    PUSH 4                  ; corners + 3
    POPR RCX
    POPM [RCX]
    PUSH -3
    PUSH 5                  ; corners + 4
    POPR RCX
    POPM [RCX]
    PUSH 9
    PUSH 6                  ; corners + 5
    POPR RCX
    POPM [RCX]
    CALL main$
    HLT

; cells.cix:9: int fibonacci(int n) {
: fibonacci$
    PUSH 2                  ; the frame's size
    CALL @enter_scope$
    PUSHR RBX
    PUSH 1
    ADD
    POPR RCX
    POPM [RCX]              ; n
    ; cells.cix:10: return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
    PUSHM [RCX]             ; n
    PUSH 2
    JBE fibonacci#1$
    PUSHM [RCX]             ; n
    CALL @exit_scope$
    RET
: fibonacci#1$
    PUSHR RBX
    PUSH 1
    ADD
    POPR RCX
    PUSHM [RCX]             ; n
    PUSH 1
    SUB
    CALL fibonacci$
    PUSHR RBX
    PUSH 1
    ADD
    POPR RCX
    PUSHM [RCX]             ; n
    PUSH 2
    SUB
    CALL fibonacci$
    ADD
    CALL @exit_scope$
    RET

; cells.cix:19: int main() {
: main$
    PUSH 5                  ; the frame's size
    CALL @enter_scope$
    ; cells.cix:20: int sum = 0;
    PUSH 0
    PUSHR RBX
    PUSH 1
    ADD
    POPR RCX
    POPM [RCX]              ; sum
    ; cells.cix:21: for (int index = 0; index < 3; index++) {
    PUSH 0
    PUSHR RBX
    PUSH 2
    ADD
    POPR RCX
    POPM [RCX]              ; index
: main#1$
    ; cells.cix:22: swap(&corners[index].x, &corners[index].y);
    PUSHR RBX
    PUSH 2
    ADD
    POPR RCX
    PUSHM [RCX]             ; index
    PUSH 2
    MUL
    PUSHR RBX
    PUSH 3
    ADD
    POPR RCX
    POPM [RCX]
    PUSH 1                  ; corners
    PUSHM [RCX]
    ADD
    PUSHR RBX
    PUSH 4
    ADD
    POPR RCX
    POPM [RCX]
    ; cells.cix:14: int kept = *one;
    PUSHM [RCX]
    PUSHM [RCX]
    POPR RCX
    PUSHM [RCX]
    ; cells.cix:15: *one = *other;
    PUSHR RBX
    PUSH 4
    ADD
    POPR RCX
    PUSHM [RCX]
    PUSHM [RCX]
    PUSH 1
    ADD
    POPR RCX
    PUSHM [RCX]
    POPM [RAX]
    POPR RCX
    PUSHM [RAX]
    POPM [RCX]
    ; cells.cix:16: *other = kept;
    POPM [RAX]
    PUSH 1
    ADD
    POPR RCX
    PUSHM [RAX]
    POPM [RCX]
    ; cells.cix:23: sum = sum * 10 + corners[index].x;
    PUSHR RBX
    PUSH 1
    ADD
    POPR RCX
    PUSHM [RCX]             ; sum
    PUSH 10
    MUL
    PUSH 1                  ; corners
    PUSHR RBX
    PUSH 3
    ADD
    POPR RCX
    PUSHM [RCX]
    ADD
    POPR RCX
    PUSHM [RCX]
    ADD
    PUSHR RBX
    PUSH 1
    ADD
    POPR RCX
    POPM [RCX]              ; sum
    ; cells.cix:21: for (int index = 0; index < 3; index++) {
    PUSHR RBX
    PUSH 2
    ADD
    POPR RCX
    PUSHM [RCX]             ; index
    PUSH 1
    ADD
    POPM [RCX]              ; index
    PUSHM [RCX]             ; index
    PUSH 3
    JA main#1$
    ; cells.cix:25: @out(sum);
    PUSHR RBX
    PUSH 1
    ADD
    POPR RCX
    PUSHM [RCX]             ; sum
    OUT
    POP
    ; cells.cix:26: @out(-sum / 7);
    PUSH 0
    PUSHM [RCX]             ; sum
    SUB
    PUSH 7
    DIV
    OUT
    POP
    ; cells.cix:27: @out(-sum % 7);
    PUSH 0
    PUSHM [RCX]             ; sum
    SUB
    POPM [RAX]
    PUSHM [RAX]
    PUSHM [RAX]
    PUSH 7
    DIV
    PUSH 7
    MUL
    SUB
    OUT
    POP
    ; cells.cix:28: @out(sum << 2 & 1023);
    PUSHM [RCX]             ; sum
    PUSH 4
    MUL
    PUSH 512
    SUB
    PUSH 4194304
    MUL
    PUSH 4194304
    DIV
    PUSH 512
    ADD
    OUT
    POP
    ; cells.cix:30: switch (call(9)) {
    PUSH 9
    CALL fibonacci$
    PUSH 34
    JE main#2$
    JMP main#3$
: main#2$
    ; cells.cix:32: @out(corners[2].y);
    PUSH 6                  ; corners + 5
    POPR RCX
    PUSHM [RCX]
    OUT
    POP
    ; cells.cix:38: return 3;
    PUSH 3
    CALL @exit_scope$
    RET
: main#3$
    ; cells.cix:35: @out(0);
    PUSH 0
    OUT
    POP
    ; cells.cix:38: return 3;
    PUSH 3
    CALL @exit_scope$
    RET

; size -> . Makes a frame, whose first cell keeps the caller's base.
: @enter_scope$
    POPM [RAX]
    PUSHM [RAX]
    PUSH 57000
    PUSHR RAX
    SUB
    JBE @enter_scope#full$  ; RAX must stay a cell of the memory
    PUSHM [RAX]
    PUSHR RBX
    POPM [RAX]
    PUSHR RAX
    POPR RBX
    PUSHR RAX
    ADD
    POPR RAX
    RET
: @enter_scope#full$
    PUSH 0
    PUSH 0
    DIV                     ; stop: stack overflow: the frames have filled the memory

; Frees the frame.
: @exit_scope$
    PUSHR RBX
    POPR RAX
    PUSHM [RBX]
    POPR RBX
    RET
