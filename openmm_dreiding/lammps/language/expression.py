"""LAMMPS's formulas: those of equal-style variables, and the conditions of `if`."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable
from typing import Protocol

from ...core.errors import InputError, Source
from ...core.text import is_number, parse_float
from . import limits

_BINARY: dict[str, tuple[int, Callable[[float, float], float]]] = {
    "||": (1, lambda a, b: bool(a) or bool(b)),
    "|^": (1, lambda a, b: bool(a) != bool(b)),
    "&&": (2, lambda a, b: bool(a) and bool(b)),
    "==": (3, operator.eq),
    "!=": (3, operator.ne),
    "<": (4, operator.lt),
    "<=": (4, operator.le),
    ">": (4, operator.gt),
    ">=": (4, operator.ge),
    "+": (5, operator.add),
    "-": (5, operator.sub),
    "*": (6, operator.mul),
    "/": (6, operator.truediv),
    "%": (6, math.fmod),
    "^": (7, math.pow),
}
_UNARY_PRECEDENCE = 8  # so that -2^2 is 4, as in LAMMPS
FUNCTIONS: dict[str, Callable[..., float]] = {
    "sqrt": math.sqrt,
    "exp": math.exp,
    "ln": lambda x: math.log(x),
    "log": math.log10,
    "abs": abs,
    "sign": lambda x: 1.0 if x >= 0 else -1.0,
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    "asin": math.asin,
    "acos": math.acos,
    "atan": math.atan,
    "atan2": math.atan2,
    "ceil": math.ceil,
    "floor": math.floor,
    "round": lambda x: math.copysign(math.floor(abs(x) + 0.5), x),
    "ternary": lambda test, yes, no: yes if test else no,
}
_CONSTANTS = {
    "PI": math.pi,
    "version": 20250722.0,
    **dict.fromkeys(("yes", "on", "true"), 1.0),
    **dict.fromkeys(("no", "off", "false"), 0.0),
}
_OPERATOR = r"\|\||\|\^|&&|[=!<>]="
_FORMULA_TOKEN = re.compile(
    rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?|\w+(?:\[\w+\])*|{_OPERATOR}|\S"
)
_CONDITION_TOKEN = re.compile(rf"{_OPERATOR}|[^\s()<>=!&|]+|\S")


class Names(Protocol):
    """Gives values to the names in a formula."""

    def value(self, name: str, source: Source, depth: int) -> float:
        """The value of a variable reference, a thermo keyword or a compute reference."""

    def call(self, name: str, args: list[str], source: Source, depth: int) -> float:
        """The value of a function whose arguments are not numbers, such as ``count(all)``."""

    def spend(self, steps: int, source: Source) -> None:
        """Counts work towards the limit on one evaluation."""


def evaluate(formula: str, names: Names, source: Source, depth: int = 0) -> float:
    """The value of an equal-style formula."""
    tokens = _FORMULA_TOKEN.findall(formula)
    names.spend(len(tokens), source)
    parser = _Formula(formula, tokens, source, names)
    return parser.number(parser.whole(depth))


def is_true(condition: str, source: Source) -> bool:
    """Whether the condition of an `if` holds. It compares numbers, or words for equality."""
    parser = _Parser(condition, _CONDITION_TOKEN.findall(condition), source)
    return parser.number(parser.whole(0)) != 0


class _Parser:
    """Precedence climbing over numbers and words."""

    def __init__(self, text: str, tokens: list[str], source: Source) -> None:
        self.text = text
        self.pending = tokens[::-1]
        self.source = source

    def error(self, cause: str) -> InputError:
        return self.source.error(cause, self.text)

    def take(self) -> str:
        if not self.pending:
            raise self.error("the formula ends too soon")
        return self.pending.pop()

    def accept(self, token: str) -> bool:
        found = bool(self.pending) and self.pending[-1] == token
        if found:
            self.pending.pop()
        return found

    def close(self) -> None:
        if not self.accept(")"):
            raise self.error("a closing parenthesis is missing")

    def number(self, value: float | str) -> float:
        if isinstance(value, str):
            raise self.source.error("a word can only be compared with a word, by == or !=", value)
        return value

    def whole(self, depth: int) -> float | str:
        value = self.binary(1, depth)
        if self.pending:
            hint = "write decimals with a point" if self.pending[-1] == "," else None
            raise self.source.error(f"unexpected '{self.pending[-1]}' in formula", self.text, hint)
        return value

    def binary(self, lowest: int, depth: int) -> float | str:
        if depth > limits.EXPRESSION_DEPTH:
            raise self.error(f"the formula nests deeper than {limits.EXPRESSION_DEPTH} levels")
        left = self.operand(depth)
        while self.pending and _BINARY.get(self.pending[-1], (0,))[0] >= lowest:
            symbol = self.take()
            precedence, function = _BINARY[symbol]
            right = self.binary(precedence + 1, depth + 1)
            if isinstance(left, str) and isinstance(right, str) and symbol in ("==", "!="):
                left = float((left == right) == (symbol == "=="))
            else:
                left = self.apply(symbol, function, [self.number(left), self.number(right)])
        return left

    def apply(self, name: str, function: Callable[..., float], args: list[float]) -> float:
        try:
            value = float(function(*args))
        except TypeError:
            raise self.error(f"{name} does not take {len(args)} arguments") from None
        except (ArithmeticError, ValueError):
            value = math.nan
        if not math.isfinite(value):
            raise self.error(f"'{name}' is undefined for {', '.join(f'{x:g}' for x in args)}")
        return value

    def operand(self, depth: int) -> float | str:
        token = self.take()
        if token == "(":
            value = self.binary(1, depth + 1)
            self.close()
            return value
        if token in ("-", "!"):
            number = self.number(self.binary(_UNARY_PRECEDENCE, depth + 1))
            return -number if token == "-" else float(number == 0)
        if is_number(token):
            return parse_float(token, self.source)
        if not (token[0].isalpha() or token[0] in "_./"):
            raise self.error(f"unexpected '{token}' in formula")
        return self.name(token, depth)

    def name(self, token: str, depth: int) -> float | str:
        return token


class _Formula(_Parser):
    """A parser in which names have values."""

    def __init__(self, text: str, tokens: list[str], source: Source, names: Names) -> None:
        super().__init__(text, tokens, source)
        self.names = names

    def name(self, token: str, depth: int) -> float:
        if not self.accept("("):
            if token in _CONSTANTS:
                return _CONSTANTS[token]
            return self.names.value(token, self.source, depth + 1)
        if token not in FUNCTIONS:
            return self.names.call(token, self.raw_arguments(), self.source, depth + 1)
        args = [self.number(self.binary(1, depth + 1))]
        while self.accept(","):
            args.append(self.number(self.binary(1, depth + 1)))
        self.close()
        return self.apply(token, FUNCTIONS[token], args)

    def raw_arguments(self) -> list[str]:
        args, level = [""], 0
        while (token := self.take()) != ")" or level:
            level += (token == "(") - (token == ")")
            if token == "," and not level:
                args.append("")
            else:
                args[-1] += token
        return args
