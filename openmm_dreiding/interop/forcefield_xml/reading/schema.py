"""Strict reading of XML elements: an unknown or malformed attribute is an error."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any
from xml.etree.ElementTree import Element

from ....core.errors import InputError, suggest

Parser = Callable[[str], Any]
Selector = tuple[str, str]
"""("type", name) or ("class", name)."""
ANY: Selector = ("", "")
_SHOWN = 6


def real(text: str) -> float:
    value = distance(text)
    if math.isinf(value):
        raise ValueError("must be finite")
    return value


def distance(text: str) -> float:
    """A number that may be infinite."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if math.isnan(value):
        raise ValueError("must be a number")
    return value


def not_negative(text: str) -> float:
    if real(text) < 0:
        raise ValueError("cannot be negative")
    return real(text)


def whole(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise ValueError("must be a whole number")
    return int(text)


def flag(text: str) -> bool:
    return choice("true", "false")(text.lower()) == "true"


def choice(*options: str) -> Parser:
    def parse(text: str) -> str:
        if text not in options:
            raise ValueError(f"must be one of {', '.join(options)}")
        return text

    return parse


def several(count: int | None, item: Parser = real) -> Parser:
    """Values separated by spaces."""

    def parse(text: str) -> tuple[Any, ...]:
        if count is not None and len(text.split()) != count:
            raise ValueError(f"must have {count} values")
        return tuple(map(item, text.split()))

    return parse


@dataclass(frozen=True)
class Schema:
    """The attributes of one kind of element, and how many atoms it may name."""

    atoms: tuple[int, ...]
    required: Mapping[str, Parser] = field(default_factory=dict)
    optional: Mapping[str, Parser] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Entry:
    """An element that has been read. `place` shows the user which."""

    selectors: tuple[Selector, ...]
    values: dict[str, Any]
    place: str

    def error(self, cause: str, hint: str | None = None) -> InputError:
        return InputError(f"{self.place}: {cause}", hint=hint)


def read(element: Element, schema: Schema, parent: str = "") -> Entry:
    attributes = dict(element.attrib)
    shown = "".join(f' {name}="{text[:40]}"' for name, text in list(attributes.items())[:_SHOWN])
    entry = Entry((), {}, f"{parent}<{element.tag}{shown}>")
    selectors: list[Selector] = []
    for suffix in [""] if schema.atoms == (1,) else map(str, range(1, max(schema.atoms) + 1)):
        given = [kind for kind in ("type", "class") if kind + suffix in attributes]
        if not given and len(selectors) in schema.atoms:
            break
        if len(given) != 1:
            raise entry.error(f"it needs either type{suffix} or class{suffix}")
        name = attributes.pop(given[0] + suffix)
        selectors.append((given[0], name) if name else ANY)
    parsers = {**schema.required, **schema.optional}
    for name, text in attributes.items():
        if name not in parsers:
            raise entry.error(f"there is no attribute {name!r}", suggest(name, parsers))
        try:
            entry.values[name] = parsers[name](text)
        except ValueError as error:
            raise entry.error(f"{name} is {text[:80]!r}, but {error}") from None
    if missing := [name for name in schema.required if name not in attributes]:
        raise entry.error(f"the attribute {missing[0]!r} is missing")
    return Entry(tuple(selectors), entry.values, entry.place)
