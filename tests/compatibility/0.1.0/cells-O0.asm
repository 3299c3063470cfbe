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
    PUSH 3                  ; the frame's size
    CALL @enter_scope$
    PUSH 1                  ; n
    CALL @set_local$
    ; cells.cix:10: return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
    PUSH 1                  ; n
    CALL @get_local$
    PUSH 2
    JBE fibonacci#1$
    PUSH 1                  ; n
    CALL @get_local$
    PUSH 2
    CALL @set_local$
    JMP fibonacci#2$
: fibonacci#1$
    PUSH 1                  ; n
    CALL @get_local$
    PUSH 1
    SUB
    CALL fibonacci$
    PUSH 1                  ; n
    CALL @get_local$
    PUSH 2
    SUB
    CALL fibonacci$
    ADD
    PUSH 2
    CALL @set_local$
: fibonacci#2$
    PUSH 2
    CALL @get_local$
    CALL @exit_scope$
    RET

; cells.cix:13: void swap(int* one, int* other) {
: swap$
    PUSH 4                  ; the frame's size
    CALL @enter_scope$
    PUSH 2                  ; other
    CALL @set_local$
    PUSH 1                  ; one
    CALL @set_local$
    ; cells.cix:14: int kept = *one;
    PUSH 1                  ; one
    CALL @get_local$
    POPR RCX
    PUSHM [RCX]
    PUSH 3                  ; kept
    CALL @set_local$
    ; cells.cix:15: *one = *other;
    PUSH 2                  ; other
    CALL @get_local$
    POPR RCX
    PUSHM [RCX]
    PUSH 1                  ; one
    CALL @get_local$
    POPR RCX
    POPM [RCX]
    ; cells.cix:16: *other = kept;
    PUSH 3                  ; kept
    CALL @get_local$
    PUSH 2                  ; other
    CALL @get_local$
    POPR RCX
    POPM [RCX]
    ; cells.cix:17: }
    CALL @exit_scope$
    RET

; cells.cix:19: int main() {
: main$
    PUSH 4                  ; the frame's size
    CALL @enter_scope$
    ; cells.cix:20: int sum = 0;
    PUSH 0
    PUSH 1                  ; sum
    CALL @set_local$
    ; cells.cix:21: for (int index = 0; index < 3; index++) {
    PUSH 0
    PUSH 2                  ; index
    CALL @set_local$
: main#1$
    PUSH 2                  ; index
    CALL @get_local$
    PUSH 3
    JBE main#2$
    ; cells.cix:22: swap(&corners[index].x, &corners[index].y);
    PUSH 1                  ; corners
    PUSH 2                  ; index
    CALL @get_local$
    PUSH 2
    MUL
    ADD
    PUSH 1                  ; corners
    PUSH 2                  ; index
    CALL @get_local$
    PUSH 2
    MUL
    ADD
    PUSH 1
    ADD
    CALL swap$
    ; cells.cix:23: sum = sum * 10 + corners[index].x;
    PUSH 1                  ; sum
    CALL @get_local$
    PUSH 10
    MUL
    PUSH 1                  ; corners
    PUSH 2                  ; index
    CALL @get_local$
    PUSH 2
    MUL
    ADD
    POPR RCX
    PUSHM [RCX]
    ADD
    PUSH 1                  ; sum
    CALL @set_local$
    ; cells.cix:21: for (int index = 0; index < 3; index++) {
    PUSH 2                  ; index
    CALL @get_local$
    PUSH 1
    ADD
    PUSH 2                  ; index
    CALL @set_local$
    JMP main#1$
: main#2$
    ; cells.cix:25: @out(sum);
    PUSH 1                  ; sum
    CALL @get_local$
    OUT
    POP
    ; cells.cix:26: @out(-sum / 7);
    PUSH 0
    PUSH 1                  ; sum
    CALL @get_local$
    SUB
    PUSH 7
    DIV
    OUT
    POP
    ; cells.cix:27: @out(-sum % 7);
    PUSH 0
    PUSH 1                  ; sum
    CALL @get_local$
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
    PUSH 1                  ; sum
    CALL @get_local$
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
    ; cells.cix:29: @funcptr<int, int> call = fibonacci;
    PUSH 1                  ; fibonacci
    PUSH 3                  ; call
    CALL @set_local$
    ; cells.cix:30: switch (call(9)) {
    PUSH 9
    PUSH 3                  ; call
    CALL @get_local$
    CALL @call_pointer$
    PUSH 34
    JE main#3$
    JMP main#4$
: main#3$
    ; cells.cix:32: @out(corners[2].y);
    PUSH 6                  ; corners + 5
    POPR RCX
    PUSHM [RCX]
    OUT
    POP
    ; cells.cix:33: break;
    JMP main#5$
: main#4$
    ; cells.cix:35: @out(0);
    PUSH 0
    OUT
    POP
    ; cells.cix:36: break;
    JMP main#5$
: main#5$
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

; value offset ->
: @set_local$
    PUSHR RBX
    ADD
    POPR RCX
    POPM [RCX]
    RET

; offset -> value
: @get_local$
    PUSHR RBX
    ADD
    POPR RCX
    PUSHM [RCX]
    RET

; Frees the frame.
: @exit_scope$
    PUSHR RBX
    POPR RAX
    PUSHM [RBX]
    POPR RBX
    RET

; number -> . The machine cannot jump to a value, so a function pointer is a number.
: @call_pointer$
    POPM [RAX]
    PUSHM [RAX]
    PUSH 1
    JE fibonacci$
    PUSH 0
    PUSH 0
    DIV                     ; stop: call through a pointer that leads to no function
