"""A text must come out the same whether its bodies are skimmed or lexed."""

from cix.syntax.lexing.chunks import cut, split
from cix.syntax.lexing.lexer import lex
from cix.syntax.parsing.item_parser import parse_items
from cix.syntax.preprocessing.macros import MacroTable
from cix.syntax.preprocessing.preprocessor import preprocess


def check_skimming(text):
    assert [_described(chunk) for chunk in split(text)] == [_described(chunk) for chunk in cut(text, lex(text))]


def _described(chunk):
    parsed = parse_items(chunk, preprocess(chunk, "", MacroTable(), 0, None))
    items = [(type(item), item.name.text, item.start, item.end) for item in parsed.items]
    problems = [(problem.start, problem.message) for problem in parsed.mistakes.problems]
    tokens = [(token.kind, token.text, token.start, token.end, token.indent) for token in chunk.tokens]
    return chunk.text, chunk.starts_line, chunk.is_anchor, chunk.directives, items, problems, tokens
