; inherits: c

; C's grammar takes the words that Cix adds for names, and its own words too where they follow one of those.
([(identifier) (type_identifier)] @type.builtin
  (#any-of? @type.builtin
    "bool" "byte" "sbyte" "char" "short" "ushort" "int" "uint" "long" "ulong" "float" "double" "void" "funcptr"))

([(identifier) (type_identifier)] @keyword.storage.modifier
  (#eq? @keyword.storage.modifier "global"))

([(identifier) (type_identifier)] @keyword.control.return
  (#eq? @keyword.control.return "return"))
