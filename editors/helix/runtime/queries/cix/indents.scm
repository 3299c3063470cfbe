; The layout of `cix fmt`. C's queries leave a `case` level with its `switch`, and a body without braces unindented.
[
  (compound_statement)
  (field_declaration_list)
  (enumerator_list)
  (initializer_list)
  (parameter_list)
  (argument_list)
] @indent

"}" @outdent
(parameter_list ")" @outdent)
(argument_list ")" @outdent)

; A body without braces, both once it is there and before it is typed.
(if_statement consequence: (_) @indent
  (#not-kind-eq? @indent "compound_statement")
  (#set! "scope" "all"))
(while_statement body: (_) @indent
  (#not-kind-eq? @indent "compound_statement")
  (#set! "scope" "all"))
(do_statement body: (_) @indent
  (#not-kind-eq? @indent "compound_statement")
  (#set! "scope" "all"))
(for_statement ")" (_) @indent
  (#not-kind-eq? @indent "compound_statement")
  (#set! "scope" "all"))
(_ "else" . (_) @indent
  (#not-kind-eq? @indent "compound_statement")
  (#not-kind-eq? @indent "if_statement")
  (#set! "scope" "all"))
(_ ["if" "while"] . (parenthesized_expression) @indent @extend)
(_ "for" ")" @indent @extend)
(_ ["if" "while" "for"] (expression_statement) @extend (#eq? @extend ""))
"else" @indent @extend

; Helix does not move a line that is being typed, so the line after a jump starts where the next label belongs.
(case_statement) @indent @extend
(case_statement [(break_statement) (continue_statement) (return_statement)] @extend.prevent-once)
