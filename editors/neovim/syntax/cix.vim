if exists('b:current_syntax')
  finish
endif

syntax keyword cixType byte sbyte char short ushort int uint long ulong float double void
syntax keyword cixStorage global static const extern
syntax keyword cixStructure struct
syntax keyword cixConditional if else switch case default
syntax keyword cixRepeat while do for
syntax keyword cixStatement break continue return goto sizeof
syntax keyword cixBoolean true false
syntax keyword cixTodo contained TODO FIXME

syntax match cixFunction /\<\h\w*\ze\s*(/
" These are not reserved, so they count only before what can follow them as words.
syntax match cixType /\v<(bool|unsigned|signed)\ze(\s+\h|[*)>])/
syntax match cixStorage /\v<(typedef|inline)\ze\s+[A-Za-z_@]/
syntax match cixStructure /\v<(union|enum)\ze(\s+\h|\s*\{)/
syntax match cixIntrinsic /@\h\w*/
syntax match cixType /@funcptr\>/
syntax match cixNumber /\v\c<(0x\x+|\d+(\.\d*)?(e[-+]?\d+)?)(ul|lu|[ulfd])?/
syntax match cixEscape contained /\\\(\o\{1,3}\|x\x\x\|u\x\{4}\|U\x\{8}\|.\)/
syntax region cixString start=/"/ skip=/\\.\|\\$/ end=/"\|$/ contains=cixEscape
syntax region cixCharacter start=/'/ skip=/\\./ end=/'\|$/ contains=cixEscape
syntax match cixDirective /##\?\|\\$\|\<defined\>\ze\s*[(A-Za-z_]/
syntax match cixDirective /^\s*#\s*\%(pragma\s\+once\>\|\w*\)/
syntax region cixMessage matchgroup=cixDirective start=/^\s*#\s*\%(error\|warning\)\>/ skip=/\\$/ end=/$/ contains=cixComment keepend
syntax match cixInclude /^\s*#\s*include\>/ nextgroup=cixPath skipwhite
syntax match cixPath contained /"[^"]*"\|<[^>]*>/
syntax region cixComment start=+//+ end=/$/ contains=cixTodo,@Spell
syntax region cixComment start=+/\*+ end=+\*/+ contains=cixTodo,@Spell
syntax sync ccomment cixComment

highlight default link cixType Type
highlight default link cixStorage StorageClass
highlight default link cixStructure Structure
highlight default link cixConditional Conditional
highlight default link cixRepeat Repeat
highlight default link cixStatement Statement
highlight default link cixBoolean Boolean
highlight default link cixTodo Todo
highlight default link cixFunction Function
highlight default link cixIntrinsic Special
highlight default link cixNumber Number
highlight default link cixEscape SpecialChar
highlight default link cixString String
highlight default link cixCharacter Character
highlight default link cixDirective PreProc
highlight default link cixInclude Include
highlight default link cixMessage String
highlight default link cixPath String
highlight default link cixComment Comment

let b:current_syntax = 'cix'
