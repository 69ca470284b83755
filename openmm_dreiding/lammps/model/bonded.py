"""The *_style and *_coeff commands of bonds, angles, dihedrals and impropers."""

from __future__ import annotations

from collections.abc import Sequence

from ...core.errors import suggest
from ..language.command import Command, Words
from .model import BondedSetup, Model
from .scope import Scope
from .tables import BONDED_STYLES, BondedCoeffs, plain_name, split_styles


def set_style(model: Model, command: Command) -> None:
    """Carries out a bond_style command or the like, which forgets earlier coefficients."""
    kind = command.name.removesuffix("_style")
    model.bonded.pop(kind, None)
    model.styled.add(kind)
    name = plain_name(command.words().word("a style"))
    if name == "none":
        return
    hybrid = name == "hybrid"
    parts = []
    for part, style, words in split_styles(command, BONDED_STYLES[kind], hybrid):
        style.settings(words)
        words.end()
        parts.append(BondedCoeffs(part, style, {key: {} for key in ("", *style.extras)}))
    model.bonded[kind] = BondedSetup(command, hybrid, parts)


def set_coefficients(
    model: Model, scope: Scope, kind: str, words: Words, keyword: str = ""
) -> None:
    """Reads one line of coefficients. `keyword` is that of its data-file section."""
    types = scope.types(kind, words)
    setup = model.bonded.get(kind)
    if setup is None:
        raise scope.missing(f"{kind}_style", words.source, words.owner)
    part = setup.parts[0]
    if setup.hybrid:
        parts = {part.name: part for part in setup.parts}
        name = plain_name(words.word("a sub-style"))
        if name == "none":
            setup.owners.update(dict.fromkeys(types))
        if name in ("none", "skip"):
            return
        if name not in parts:
            hint = suggest(name, parts) or "its sub-styles are " + ", ".join(parts)
            raise words.error(f"not a sub-style of {kind}_style hybrid", hint)
        part = parts[name]
    if not keyword and words.peek() in part.style.extras:
        keyword = words.word()
    if keyword not in part.values:
        if setup.hybrid or part.name == "zero":
            return
        raise words.source.error(f"{kind}_style {part.name} has no such section", words.owner)
    part.words.update(dict.fromkeys(((keyword, number) for number in types), words.ahead()))
    values = (part.style.extras[keyword][1] if keyword else part.style.parse)(words)
    words.end()
    part.values[keyword].update(dict.fromkeys(types, values))
    if not keyword:
        setup.owners.update(dict.fromkeys(types, part))


def validate(model: Model, scope: Scope, kind: str, types: Sequence[int] | None = None) -> None:
    """Refuses types without coefficients, among `types` or else among all."""
    structure = scope.atoms()
    setup = model.bonded.get(kind)
    scope.diagnostics.require(f"{kind}_style", f"{kind}_coeff")
    if setup is None:
        if len(structure.connections[kind]) and kind not in model.styled and model.read_at:
            cause = f"the data file has {kind}s, but with no {kind}_style they add no energy"
            scope.diagnostics.warn(model.read_at, cause, None)
        return
    for number in range(1, structure.type_counts[kind] + 1) if types is None else types:
        part = setup.owners.get(number)
        if number not in setup.owners:
            lacking = ""
        elif part is None or not part.style.extras:
            continue
        else:
            needed = [key for key in part.style.extras if key not in part.style.optional]
            lacking = next((key for key in needed if number not in part.values[key]), "")
            if not lacking:
                continue
        name = structure.type_name(kind, number)
        raise setup.command.error(
            f"the coefficients of {kind} type {name} are not set",
            hint=f"add '{kind}_coeff {' '.join((name, lacking)).strip()} ...'",
        )
