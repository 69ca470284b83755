"""LAMMPS's formulas, as trees: those of equal-style variables, and the conditions of `if`.

`evaluate` gives a tree's number. NaN is a value that a dry run does not know; a real one never is.
"""

from __future__ import annotations

import inspect
import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

from ...core.diagnostics import UNKNOWN_WORD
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
_UNARY: dict[str, Callable[[float], float]] = {"-": operator.neg, "!": operator.not_}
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
    # A zero keeps its sign, which atan2 can see.
    "ceil": lambda x: math.copysign(math.ceil(x), x),
    "floor": lambda x: math.copysign(math.floor(x), x),
    "round": lambda x: math.copysign(math.floor(x) + (x % 1 >= 0.5), x),  # LAMMPS's -1.5 is -1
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
    rf"[\w.]*\0[\w.\0]*|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?"
    rf"|\w+(?:\[\w+\])*|{_OPERATOR}|\S"
)
_CONDITION_TOKEN = re.compile(rf"{_OPERATOR}|[^\s()<>=!&|]+|\S")


@dataclass(frozen=True)
class Name:
    """A variable, a thermo keyword or a compute's value. In a condition, a plain word."""

    name: str


@dataclass(frozen=True)
class Query:
    """A function whose arguments are words, such as ``count(all)``."""

    name: str
    args: tuple[str, ...]


@dataclass(frozen=True)
class Call:
    """A mathematical function or a unary operator."""

    name: str
    args: tuple[Node, ...]


@dataclass(frozen=True)
class Chain:
    """Binary operators, applied from left to right."""

    first: Node
    rest: tuple[tuple[str, Node], ...]


Node = float | Name | Query | Call | Chain


@dataclass(frozen=True)
class Formula:
    """A tree, and the text that it came from."""

    text: str
    root: Node
    size: int  # in tokens


class Names(Protocol):
    """Gives values to the names in a formula."""

    def value(self, name: str, source: Source, depth: int) -> float:
        """The value of a `Name`."""

    def call(self, name: str, args: list[str], source: Source, depth: int) -> float:
        """The value of a `Query`."""


def parse(text: str, source: Source, condition: bool = False) -> Formula:
    """The tree of an equal-style formula, or of the condition of an `if`."""
    try:
        return _parse(text, condition)
    except InputError as error:
        raise source.error(error.cause, error.word, error.hint) from None


@lru_cache(maxsize=256)  # a thermo row or a loop evaluates the same few again and again
def _parse(text: str, condition: bool) -> Formula:
    tokens = (_CONDITION_TOKEN if condition else _FORMULA_TOKEN).findall(text)
    shown = text.replace(UNKNOWN_WORD, "?")
    return Formula(shown, _Parser(shown, tokens, condition).whole(), len(tokens))


def evaluate(formula: Formula, names: Names | None, source: Source, depth: int = 0) -> float:
    """A formula's value. Without `names` it is a condition, which compares words for equality."""
    evaluator = _Evaluator(formula.text, names, source)
    return evaluator.number(formula.root, depth)


def _too_deep() -> str:
    return f"the formula nests deeper than {limits.EXPRESSION_DEPTH} levels"


@dataclass
class _Evaluator:
    text: str
    names: Names | None
    source: Source

    def number(self, node: Node, depth: int) -> float:
        return self.as_number(self.value(node, depth))

    def as_number(self, value: float | str) -> float:
        if isinstance(value, str):
            raise self.source.error("a word can only be compared with a word, by == or !=", value)
        return value

    def value(self, node: Node, depth: int) -> float | str:
        if depth > limits.EXPRESSION_DEPTH:
            raise self.source.error(_too_deep(), self.text)
        if isinstance(node, Chain):
            left = self.value(node.first, depth)
            for symbol, operand in node.rest:
                left = self.combine(symbol, left, self.value(operand, depth + 1))
            return left
        if isinstance(node, Call):
            args = [self.number(arg, depth + 1) for arg in node.args]
            return self.apply(node.name, _UNARY.get(node.name) or FUNCTIONS[node.name], args)
        if not isinstance(node, Name | Query):
            return node
        if self.names is None:
            return node.name
        if isinstance(node, Query):
            return self.names.call(node.name, list(node.args), self.source, depth + 1)
        return self.names.value(node.name, self.source, depth + 1)

    def combine(self, symbol: str, left: float | str, right: float | str) -> float:
        if symbol in ("==", "!="):
            if left != left or right != right:
                return math.nan
            if isinstance(left, str) and isinstance(right, str):
                return float((left == right) == (symbol == "=="))
        a, b = self.as_number(left), self.as_number(right)
        if symbol in ("&&", "||") and any(x == x and bool(x) == (symbol == "||") for x in (a, b)):
            return float(symbol == "||")  # whatever the other is
        if symbol in ("/", "%") and b == 0 and math.isnan(a):
            raise self.source.error(f"'{symbol}' is undefined for a divisor of 0", self.text)
        return self.apply(symbol, _BINARY[symbol][1], [a, b])

    def apply(self, name: str, function: Callable[..., float], args: list[float]) -> float:
        if name == "ternary" and not math.isnan(args[0]):
            return function(*args)
        if any(map(math.isnan, args)):
            return math.nan
        try:
            value = float(function(*args))
        except (ArithmeticError, ValueError):
            value = math.nan
        if not math.isfinite(value):
            cause = f"'{name}' is undefined for {', '.join(f'{x:g}' for x in args)}"
            raise self.source.error(cause, self.text)
        return value


class _Parser:
    """Precedence climbing."""

    def __init__(self, text: str, tokens: list[str], condition: bool) -> None:
        self.text, self.pending, self.condition = text, tokens[::-1], condition

    def error(self, cause: str, hint: str | None = None) -> InputError:
        return InputError(cause, None, self.text, hint)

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

    def whole(self) -> Node:
        root = self.binary(1, 0)
        if self.pending:
            hint = "write decimals with a point" if self.pending[-1] == "," else None
            raise self.error(f"unexpected '{self.pending[-1]}' in formula", hint)
        return root

    def binary(self, lowest: int, depth: int) -> Node:
        if depth > limits.EXPRESSION_DEPTH:
            raise self.error(_too_deep())
        first, rest = self.operand(depth), []
        while self.pending and _BINARY.get(self.pending[-1], (0,))[0] >= lowest:
            symbol = self.take()
            rest.append((symbol, self.binary(_BINARY[symbol][0] + 1, depth + 1)))
        return Chain(first, tuple(rest)) if rest else first

    def operand(self, depth: int) -> Node:
        token = self.take()
        if token == "(":
            inner = self.binary(1, depth + 1)
            self.close()
            return inner
        if token in _UNARY:
            return Call(token, (self.binary(_UNARY_PRECEDENCE, depth + 1),))
        if UNKNOWN_WORD in token:
            return math.nan
        if is_number(token):
            return parse_float(token, None)
        if not (token[0].isalpha() or token[0] in "_./"):
            raise self.error(f"unexpected '{token}' in formula")
        if self.condition:
            return Name(token)
        if not self.accept("("):
            return _CONSTANTS.get(token, Name(token))
        return self.call(token, depth) if token in FUNCTIONS else self.query(token)

    def call(self, name: str, depth: int) -> Call:
        args = [self.binary(1, depth + 1)]
        while self.accept(","):
            args.append(self.binary(1, depth + 1))
        self.close()
        if len(args) != len(inspect.signature(FUNCTIONS[name]).parameters):
            raise self.error(f"{name} does not take {len(args)} arguments")
        return Call(name, tuple(args))

    def query(self, name: str) -> Query:
        args, level = [""], 0
        while (token := self.take()) != ")" or level:
            level += (token == "(") - (token == ")")
            if token == "," and not level:
                args.append("")
            else:
                args[-1] += token
        return Query(name, tuple(args))
