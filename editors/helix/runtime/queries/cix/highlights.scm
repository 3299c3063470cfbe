; inherits: c

; C's grammar takes the words that Cix adds for names.
([(identifier) (type_identifier)] @type.builtin
  (#any-of? @type.builtin "byte" "sbyte" "ushort" "uint" "ulong" "funcptr"))

([(identifier) (type_identifier)] @keyword.storage.modifier
  (#eq? @keyword.storage.modifier "global"))

; It cannot read the `@` of an intrinsic, and carries on after it.
((ERROR) @function.builtin
  (#eq? @function.builtin "@"))

((ERROR) @_sign
  .
  [(expression_statement (call_expression function: (identifier) @function.builtin))
   (call_expression function: (identifier) @function.builtin)]
  (#eq? @_sign "@"))
