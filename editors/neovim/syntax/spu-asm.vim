" Both SPUs: one writes a label as `: name`, the other as `name:`.
if exists('b:current_syntax')
  finish
endif

syntax case ignore
syntax iskeyword @,48-57,_,#,$,@-@
syntax keyword spuRegister rax rbx rcx rdx rex rfx rgx rhx
syntax match spuInstruction /^\s*\zs\h\w*/
syntax match spuLabel /\v^\s*\zs(:\s*[^ \t;]+|[^ \t;:]+:)/
syntax match spuNumber /\v<(0x[0-9a-f.]+(p[-+]?\d+)?|\d+(\.\d*)?(e[-+]?\d+)?)/
syntax match spuComment /;.*/

highlight default link spuRegister Identifier
highlight default link spuInstruction Statement
highlight default link spuLabel Function
highlight default link spuNumber Number
highlight default link spuComment Comment

let b:current_syntax = 'spu-asm'
