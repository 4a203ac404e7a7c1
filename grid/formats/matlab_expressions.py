"""Evaluates MATLAB arithmetic on real matrices. Nothing is ever handed to Python to run."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Ints
from .matlab_tokens import MatlabError, Token

Matrix: TypeAlias = NDArray[Any]  # two-dimensional, of floats or of truth values

MOST_ELEMENTS = 10**7

_CONSTANTS = {"pi": np.pi, "Inf": np.inf, "inf": np.inf, "NaN": np.nan, "nan": np.nan}
_TRUTHS = {"true": True, "false": False}
_ELEMENTWISE_FUNCTIONS = ("abs", "ceil", "cos", "exp", "floor", "log", "sin", "sqrt", "tan")
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: lambda x, name=name: getattr(np, name)(1.0 * x) for name in _ELEMENTWISE_FUNCTIONS},
    "acos": lambda x: np.arccos(1.0 * x),
    "asin": lambda x: np.arcsin(1.0 * x),
    "atan": lambda x: np.arctan(1.0 * x),
    "isinf": lambda x: np.isinf(x),
    "isnan": lambda x: np.isnan(x),
    "find": lambda x: _along(x, np.flatnonzero(x.T) + 1.0),
    "size": lambda x, axis: float(x.shape[{1: 0, 2: 1}[axis.item()]]),
    "zeros": lambda rows, columns: _filled(rows, columns, 0.0),
    "ones": lambda rows, columns: _filled(rows, columns, 1.0),
}
_OPERATORS: dict[str, np.ufunc] = {
    "||": np.logical_or,
    "&&": np.logical_and,
    "|": np.logical_or,
    "&": np.logical_and,
    "==": np.equal,
    "~=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    ".*": np.multiply,
    "/": np.divide,
    "./": np.divide,
    "^": np.power,
    ".^": np.power,
}
_LOOSEST_FIRST = (
    ("||",),
    ("&&",),
    ("|",),
    ("&",),
    ("==", "~=", "<", "<=", ">", ">="),
    (":",),
    ("+", "-"),
    ("*", ".*", "/", "./"),
)


class Evaluator:
    """Reads tokens from left to right and computes as it goes, by recursive descent.

    `look_up` gives a variable's value, or None if there is no such variable. After a matrix has
    been read, `row_lines` holds the line on which each of its rows stands.
    """

    def __init__(self, tokens: Sequence[Token], look_up: Callable[[str], Matrix | None]) -> None:
        self.row_lines: list[int] = []
        self._tokens = [*tokens, Token("symbol", "", tokens[-1].line)]
        self._position = 0
        self._look_up = look_up
        self._end_values: list[int] = []

    def value(self) -> Matrix:
        """The value of all the tokens, as one expression."""
        return self._whole(self._expression)

    def indices(self, indexed: Matrix) -> list[Ints]:
        """All the tokens as the subscripts of `indexed`, such as `(:, [3 4])`, counted from 0."""
        return self._whole(lambda: [each.ravel("F") for each in self._subscripts(indexed)])

    def _whole(self, read: Callable[[], Any]) -> Any:
        try:
            with np.errstate(all="ignore"):
                result = read()
        except (ValueError, LookupError, TypeError, OverflowError):
            raise self._error("the sizes or subscripts here do not fit") from None
        except RecursionError:
            raise self._error("the expression is nested too deeply") from None
        self._expect("")
        return result

    def _expression(self, level: int = 0) -> Matrix:
        if level == len(_LOOSEST_FIRST):
            return self._signed(self._power)
        left = self._expression(level + 1)
        while symbol := self._accept(*_LOOSEST_FIRST[level]):
            right = self._expression(level + 1)
            if symbol != ":":
                left = self._apply(symbol, left, right)
            elif self._accept(":"):
                left = _range(left.item(), right.item(), self._expression(level + 1).item())
            else:
                left = _range(left.item(), 1.0, right.item())
        return left

    def _signed(self, read_operand: Callable[[], Matrix]) -> Matrix:
        sign = self._accept("-", "+", "~")
        if not sign:
            return read_operand()
        operand = self._signed(read_operand)
        return operand == 0 if sign == "~" else operand * (-1.0 if sign == "-" else 1.0)

    def _power(self) -> Matrix:
        base = self._operand()
        while symbol := self._accept("^", ".^", "'", ".'"):
            if symbol.endswith("'"):
                base = base.T
            else:
                base = self._apply(symbol, base, self._signed(self._operand))
        return base

    def _apply(self, symbol: str, left: Matrix, right: Matrix) -> Matrix:
        is_matrix_algebra = {
            "*": left.size != 1 and right.size != 1,
            "/": right.size != 1,
            "^": left.size != 1 or right.size != 1,
        }
        if is_matrix_algebra.get(symbol):
            raise self._error(f"'{symbol}' between matrices is not supported, unlike '.{symbol}'")
        if symbol.endswith("/") and not right.all():
            raise self._error("it divides by zero (is a base voltage or the base power 0?)")
        _check_size(np.broadcast(left, right).size)
        return _OPERATORS[symbol](1.0 * left, 1.0 * right)

    def _operand(self) -> Matrix:
        if self._accept("("):
            inner = self._expression()
            self._expect(")")
            return inner
        if self._accept("["):
            return self._matrix()
        token = self._next
        if token.kind not in ("number", "row", "name"):
            raise self._unexpected()
        self._position += 1
        if token.kind == "name":
            return self._named(token.text)
        return np.array([token.text.replace(",", " ").split()], dtype=np.float64)

    def _named(self, name: str) -> Matrix:
        if name == "end" and self._end_values:
            return np.array([[float(self._end_values[-1])]])
        if (variable := self._look_up(name)) is not None:
            return self._part_of(variable) if self._next.text == "(" else variable
        if name in _CONSTANTS or name in _TRUTHS:
            return np.array([[_TRUTHS.get(name, _CONSTANTS.get(name))]])
        if name not in _FUNCTIONS or not self._accept("("):
            raise self._error(f"'{name}' is neither set above nor a supported function")
        arguments = [self._expression()]
        while self._accept(","):
            arguments.append(self._expression())
        self._expect(")")
        return np.atleast_2d(_FUNCTIONS[name](*arguments))

    def _part_of(self, variable: Matrix) -> Matrix:
        takes_all = [token.text for token in self._ahead(3)] == ["(", ":", ")"]
        subscripts = self._subscripts(variable)
        if len(subscripts) > 1:
            rows, columns = subscripts
            _check_size(rows.size * columns.size)
            return variable[np.ix_(rows.ravel("F"), columns.ravel("F"))]
        part = variable.ravel("F")[subscripts[0]]
        keeps_direction = variable.size > 1 and 1 in variable.shape and 1 in part.shape
        return _along(variable, part) if keeps_direction and not takes_all else part

    def _subscripts(self, indexed: Matrix) -> list[Ints]:
        self._expect("(")
        start = self._position
        first = self._subscript(indexed.shape[0])
        if self._accept(","):
            subscripts = [first, self._subscript(indexed.shape[1])]
        else:
            # A lone subscript counts through all elements, which changes ":" and "end".
            self._position = start
            subscripts = [self._subscript(indexed.size)]
        self._expect(")")
        return subscripts

    def _subscript(self, length: int) -> Ints:
        if self._accept(":"):
            return np.arange(length)[:, None]
        self._end_values.append(length)
        chosen = self._expression()
        self._end_values.pop()
        if chosen.dtype == bool:
            return _along(chosen, np.flatnonzero(chosen.T))
        if not ((chosen >= 1) & (chosen <= MOST_ELEMENTS) & (chosen % 1 == 0)).all():
            raise self._error("subscripts must be whole numbers from 1")
        return chosen.astype(np.int64) - 1

    def _matrix(self) -> Matrix:
        blocks: list[Matrix] = []
        lines: list[int] = []
        while not self._accept("]"):
            if self._accept(";"):
                continue
            line, parts = self._next.line, []
            while self._next.text not in (";", "]"):
                if not self._accept(","):
                    parts.append(self._expression())
                    if self._next.text not in (",", ";", "]"):
                        raise self._unexpected()
            if parts := [part for part in parts if part.size]:
                blocks.append(np.hstack(parts))
                lines += [line] * len(blocks[-1])
        self.row_lines = lines
        widths = [block.shape[1] for block in blocks for _ in block]
        for usual, _ in Counter(widths).most_common(1):
            for width, line in zip(widths, lines, strict=True):
                if width != usual:
                    raise MatlabError(line, f"this row has {width} values and others have {usual}")
        return np.vstack(blocks) if blocks else np.empty((0, 0))

    @property
    def _next(self) -> Token:
        return self._tokens[self._position]

    def _ahead(self, count: int) -> list[Token]:
        return self._tokens[self._position : self._position + count]

    def _accept(self, *symbols: str) -> str:
        text = self._next.text
        if text not in symbols:
            return ""
        self._position += 1
        return text

    def _expect(self, symbol: str) -> None:
        if self._next.text != symbol:
            raise self._unexpected()
        self._position += bool(symbol)

    def _unexpected(self) -> MatlabError:
        text = self._next.text
        return self._error(f"'{text}' is not understood here" if text else "it ends too early")

    def _error(self, reason: str) -> MatlabError:
        return MatlabError(self._next.line, reason)


def _along(vector: Matrix, values: Matrix) -> Matrix:
    """`values` as a row if `vector` is one, else as a column."""
    return values.reshape((1, -1) if len(vector) == 1 else (-1, 1))


def _range(first: float, step: float, last: float) -> Matrix:
    count = int(np.floor((last - first) / step + 1e-10)) + 1 if step else 0
    _check_size(count)
    return first + step * np.arange(count, dtype=np.float64)[None]


def _filled(rows: Matrix, columns: Matrix, value: float) -> Matrix:
    shape = int(rows.item()), int(columns.item())
    _check_size(shape[0] * shape[1])
    return np.full(shape, value)


def _check_size(elements: int) -> None:
    if elements > MOST_ELEMENTS:
        raise OverflowError
