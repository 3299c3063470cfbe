    push 40000
    pop rbx                 ; frames grow down from here
    push 8
    pop rgx                 ; to the end of the globals
    ; numbers.cix:3: global double scale = 0.125;
    push 0.125
    pop [7]                 ; scale
    call main$
    hlt

; numbers.cix:5: int gcd(int one, int other) {
gcd$:
    push rbx + -4           ; a new frame
    pop rbx
    push rbx
    push rgx
    jb @stack_overflow$
    pop [rbx]               ; the return address
    pop [rbx + 2]           ; other
    pop [rbx + 1]           ; one
    ; numbers.cix:6: return other == 0 ? one : gcd(other, one % other);
    push [rbx + 2]          ; other
    push 0
    jne gcd#1$
    push [rbx + 1]          ; one
    pop [rbx + 3]
    jmp gcd#2$
gcd#1$:
    push [rbx + 2]          ; other
    push [rbx + 1]          ; one
    push [rbx + 2]          ; other
    call @remainder$
    call gcd$
    pop [rbx + 3]
gcd#2$:
    push [rbx + 3]
    push [rbx]
    push rbx + 4
    pop rbx
    ret

; numbers.cix:9: void main() {
main$:
    push rbx + -5           ; a new frame
    pop rbx
    push rbx
    push rgx
    jb @stack_overflow$
    pop [rbx]               ; the return address
    ; numbers.cix:10: int count = @in();
    in
    push -2147483648
    push 2147483647
    call @saturate$
    pop [rbx + 1]           ; count
    ; numbers.cix:11: double x = @read();
    in
    pop [rbx + 2]           ; x
    ; numbers.cix:12: for (int index = 0; index < count && index < 6; index++) {
    push 0
    pop [rbx + 3]           ; index
main#1$:
    push [rbx + 3]          ; index
    push [rbx + 1]          ; count
    jae main#4$
    push [rbx + 3]          ; index
    push 6
    jae main#4$
    ; numbers.cix:13: if (index == 1) {
    push [rbx + 3]          ; index
    push 1
    jne main#2$
    ; numbers.cix:14: continue;
    jmp main#3$
main#2$:
    ; numbers.cix:16: squares[index] = index * index;
    push 1                  ; squares
    push [rbx + 3]          ; index
    add
    push [rbx + 3]          ; index
    push [rbx + 3]          ; index
    call @multiply$
    call @wrap_i32$
    pop rax
    pop rcx
    push rax
    pop [rcx]
main#3$:
    ; numbers.cix:12: for (int index = 0; index < count && index < 6; index++) {
    push [rbx + 3]          ; index
    push 1
    add
    call @wrap_i32$
    pop [rbx + 3]           ; index
    jmp main#1$
main#4$:
    ; numbers.cix:19: count--;
    push [rbx + 1]          ; count
    push 1
    sub
    call @wrap_i32$
    pop [rbx + 1]           ; count
    ; numbers.cix:20: switch (squares[count]) {
    push 1                  ; squares
    push [rbx + 1]          ; count
    add
    pop rcx
    push [rcx]
    pop [rbx + 4]
    push [rbx + 4]
    push 0
    je main#5$
    push [rbx + 4]
    push 4
    je main#5$
    jmp main#6$
main#5$:
    ; numbers.cix:23: @out(-count);
    push 0
    push [rbx + 1]          ; count
    sub
    call @wrap_i32$
    out
    ; numbers.cix:24: break;
    jmp main#7$
main#6$:
    ; numbers.cix:26: @out(squares[count] / 2);
    push 1                  ; squares
    push [rbx + 1]          ; count
    add
    pop rcx
    push [rcx]
    push 2
    call @divide$
    out
    ; numbers.cix:27: break;
    jmp main#7$
main#7$:
    ; numbers.cix:29: } while (count > 0);
    push [rbx + 1]          ; count
    push 0
    ja main#4$
    ; numbers.cix:30: @out(gcd(1071, 462));
    push 1071
    push 462
    call gcd$
    out
    ; numbers.cix:31: @out(x * scale + 1234567.25);
    push [rbx + 2]          ; x
    push [7]                ; scale
    mul
    push 1234567.25
    add
    out
    ; numbers.cix:32: @out(@pow(x, 3.0) + @sin(x) * @cos(x) - @ln(x));
    push [rbx + 2]          ; x
    push 3
    pow
    push [rbx + 2]          ; x
    sin
    push [rbx + 2]          ; x
    cos
    mul
    add
    push [rbx + 2]          ; x
    ln
    sub
    out
    ; numbers.cix:33: @assert(x < 100);
    push [rbx + 2]          ; x
    push 100
    sub
    push 1e300
    mul
    push 0
    jb main#8$
    push -nan               ; stop: assertion failed
main#8$:
    ; numbers.cix:34: }
    push [rbx]
    push rbx + 5
    pop rbx
    ret

@stack_overflow$:
    push -nan               ; stop: stack overflow: the frames have filled the memory

; a b -> a % b
@remainder$:
    pop rcx
    call @divide$
    push rfx
    mul
    pop rax
    push rex
    push rax
    sub
    jmp rcx

; number least greatest -> the number without its fraction, or the limit that it is beyond
@saturate$:
    pop rhx
    pop rfx
    pop rex
    pop rax
    push rax
    push rfx
    ja @saturate#greatest$
    push rax
    push rex
    jae @truncate$
    push rex
    jmp rhx
@saturate#greatest$:
    push rfx
    jmp rhx

; a b -> a number whose low 32 bits are those of a * b, which may be too long for a double
@multiply$:
    pop rhx
    pop rdx
    pop rax
    push rdx
    push 0x1.8p68
    add
    push 0x1.8p68
    sub
    pop rex                 ; the high half of b
    push rdx
    push rex
    sub
    push rax
    mul
    push rex
    push rax
    mul
    pop rex
    push rex
    push rex
    push 0x1.8p84
    add
    push 0x1.8p84
    sub
    sub
    add
    jmp rhx

; integer -> the same, wrapped to i32
@wrap_i32$:
    pop rhx
    pop rax
    push rax
    push rax + 0.5
    push 0x1.8p84
    add
    push 0x1.8p84
    sub
    sub
    jmp rhx

; a b -> a / b, rounded toward zero. It leaves a in rex, and b in rfx.
@divide$:
    pop rhx
    pop rfx
    pop rex
    push rfx
    push 0
    je @divide#zero$
    push rex
    push rfx
    div
    pop rax
    jmp @truncate$
@divide#zero$:
    push -nan               ; stop: division by zero

; -> rax without its fraction. Other routines end by jumping here.
@truncate$:
    push rax
    push 0x1.8p52
    add
    push 0x1.8p52
    sub
    pop rdx
    push rdx
    push rdx
    push rax
    sub
    push rdx
    mul
    push 1e300
    mul
    push 0
    jbe rhx                 ; rounding went toward zero
    push 1
    push rdx
    push 0
    ja @truncate#down$
    add
    jmp rhx
@truncate#down$:
    sub
    jmp rhx
