"""Splits MATLAB source into statements of tokens."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

Kind = Literal["number", "row", "name", "text", "symbol"]


class Token(NamedTuple):
    """A "row" is a matrix row of plain numbers. A "name" includes its fields, as in `mpc.bus`."""

    kind: Kind
    text: str
    line: int


class MatlabError(Exception):
    """Source that is broken, or outside the part of MATLAB that is interpreted."""

    def __init__(self, line: int, reason: str) -> None:
        super().__init__(reason)
        self.line = line
        self.reason = reason


_NUMBER = r"(?:\d+(?:\.(?![*/^]|\.\.)\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
# Nearly all of a case is such rows, and taking them whole is many times faster.
_PLAIN_ROW = re.compile(rf"[-+]?{_NUMBER}(?:[ \t,]+[-+]?{_NUMBER})+(?=[ \t]*[;\n%\]])")
_TEXT = re.compile(r"""'(?:[^'\n]|'')*'|"(?:[^"\n]|"")*\"""")
_SPACE = re.compile(r"(?:[^\S\n]+|\.\.\..*\n(?:[ \t]*%.*\n)*|[%#].*)*")
_LEXEME = re.compile(
    rf"(?P<number>{_NUMBER})|(?P<name>[A-Za-z]\w*(?:\.[A-Za-z]\w*)*)"
    r"|(?P<symbol>\.[*/^']|[=~<>]=|&&|\|\||.)",
    re.DOTALL,
)
_STARTS_A_VALUE = re.compile(r"""[\w(\[{'"@]|\.\d|[-+]\S|~[^=]""")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


def split_statements(source: str) -> list[list[Token]]:
    """The statements, without comments. In brackets, commas and semicolons are made explicit."""
    statements: list[list[Token]] = [[]]
    for token in _tokens(_without_block_comments(source) + "\n"):
        if token is None:
            statements.append([])
        else:
            statements[-1].append(token)
    return [statement for statement in statements if statement]


def _without_block_comments(source: str) -> str:
    lines = source.split("\n")
    depth = 0
    for index, line in enumerate(lines):
        depth += line.strip() == "%{"
        if depth:
            lines[index] = "%"
            depth -= line.strip() == "%}"
    return "\n".join(lines)


def _tokens(source: str) -> Iterator[Token | None]:
    """Tokens in order, with None at the end of each statement."""
    brackets: list[Token] = []
    previous = Token("symbol", ";", 1)
    position, line = 0, 1
    while position < len(source):
        space = _SPACE.match(source, position)
        assert space
        position, line = space.end(), line + space[0].count("\n")
        if position == len(source):
            break
        in_matrix = bool(brackets) and brackets[-1].text != "("
        ends_value = previous.kind != "symbol" or previous.text in (")", "]", "}", "'", ".'")
        if in_matrix and ends_value and space[0] and _STARTS_A_VALUE.match(source, position):
            yield (previous := Token("symbol", ",", line))
            ends_value = False
        starts_row = in_matrix and previous.text in ("[", ";", "\n")
        if starts_row and (match := _PLAIN_ROW.match(source, position)):
            token = Token("row", match[0], line)
        elif (space[0] or not ends_value) and (match := _TEXT.match(source, position)):
            token = Token("text", match[0], line)
        else:
            match = _LEXEME.match(source, position)
            assert match
            token = Token(match.lastgroup, match[0], line)  # type: ignore[arg-type]
        position, previous = match.end(), token
        _track_brackets(token, brackets)
        if not brackets and token.text in (";", ",", "\n"):
            yield None
        else:
            yield token._replace(text=";") if token.text == "\n" else token
        line += token.text == "\n"
    if brackets:
        opener = brackets[-1]
        raise MatlabError(opener.line, f"this '{opener.text}' is never closed")


def _track_brackets(token: Token, brackets: list[Token]) -> None:
    if token.text in _CLOSERS:
        brackets.append(token)
    elif token.text in _CLOSERS.values() and (
        not brackets or _CLOSERS[brackets.pop().text] != token.text
    ):
        raise MatlabError(token.line, f"this '{token.text}' has no opening bracket to match")
