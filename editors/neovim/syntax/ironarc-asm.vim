if exists('b:current_syntax')
  finish
endif

syntax case ignore
syntax keyword ironarcSize BYTE WORD DWORD QWORD
syntax keyword ironarcRegister eax ebx ecx edx eex efx egx ehx ebp esp eip eflags erp ecc
syntax match ironarcInstruction /^\s*\zs\h\w*/
syntax match ironarcLabel /^\s*\zs\h\w*:/
syntax match ironarcNumber /\v<(0x\x+|\d+(\.\d+)?)/
syntax match ironarcAddress /\*\|\<mem:\|\<str:/
syntax region ironarcString start=/"/ skip=/\\./ end=/"\|$/
syntax match ironarcComment /#.*/

highlight default link ironarcSize Type
highlight default link ironarcRegister Identifier
highlight default link ironarcInstruction Statement
highlight default link ironarcLabel Function
highlight default link ironarcNumber Number
highlight default link ironarcAddress Special
highlight default link ironarcString String
highlight default link ironarcComment Comment

let b:current_syntax = 'ironarc-asm'
