"""What the tags share: merging files, matching atoms, and the arguments of createSystem."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any, ClassVar
from xml.etree.ElementTree import Element

import openmm
from openmm import app

from ....core import openmm_private
from ....core.errors import InputError, InputWarning, suggest
from ....forces._convert import LENGTH, number
from .schema import ANY, Entry, Parser, Schema, Selector, read, whole

VERSION = 1
_DEFAULT_CUTOFF = 1.0  # createSystem's, in nm


class Request:
    """One call of createSystem. `data` is OpenMM's record of the atoms and their bonds."""

    def __init__(
        self, system: openmm.System, data: Any, method: Any, cutoff: Any, args: Any
    ) -> None:
        self.system, self.data, self.method, self.args = system, data, method, args
        self.periodic = method not in (app.NoCutoff, app.CutoffNonPeriodic)
        self.ewald = method in (app.Ewald, app.PME, app.LJPME)
        self.cutoff = math.inf if method is app.NoCutoff else number(cutoff, LENGTH, "cutoff")
        self.types: list[str] = [data.atomType[atom] for atom in data.atoms]
        self.classes: dict[str, str] = dict(zip(self.types, data.atomClasses, strict=True))
        self.neighbors: list[list[int]] = data.bondedToAtom

    def length(self, name: str) -> float | None:
        """An argument that is a distance, if it was given."""
        value = self.args.get(name, None)
        return None if value is None else number(value, LENGTH, name)

    def bonds(self) -> list[tuple[int, int]]:
        """The bonds, with each virtual site standing in for its parent too."""
        pairs = openmm_private.bonds_for_exclusions(self.data, self.system)
        return sorted({(min(pair), max(pair)) for pair in pairs if pair[0] != pair[1]})

    def selectors(self, type_name: str) -> tuple[Selector, ...]:
        return ("type", type_name), ("class", self.classes[type_name]), ANY

    def matches(self, selector: Selector, atom: int) -> bool:
        return selector in self.selectors(self.types[atom])

    def kinds(self, entries: Iterable[Entry]) -> tuple[list[int], list[str]]:
        """Numbers the types that the entries tell apart: a number by atom, a type by number."""
        named = {selector for entry in entries for selector in entry.selectors}
        numbers: dict[frozenset[Selector], int] = {}
        of_type = {
            name: numbers.setdefault(
                frozenset(named.intersection(self.selectors(name))), len(numbers)
            )
            for name in self.classes
        }
        examples = {kind: name for name, kind in of_type.items()}
        return [of_type[name] for name in self.types], [examples[k] for k in range(len(numbers))]

    def describe(self, index: int) -> str:
        atom = self.data.atoms[index]
        residue = f"residue {atom.residue.index} ({atom.residue.name})"
        return f"atom {atom.name} of {residue}, type {self.types[index]!r}"


class Table:
    """Finds the entry for a row of types: that with the fewest wildcards, and then the last."""

    def __init__(self, request: Request, entries: Sequence[Entry], reversible: bool = True) -> None:
        self._request = request
        self._found: dict[tuple[str, ...], Entry | None] = {}
        self._ranked = {}
        for order, entry in enumerate(entries):
            for key in (entry.selectors, entry.selectors[::-1])[: 1 + reversible]:
                self._ranked[key] = (-key.count(ANY), order, entry)

    def find(self, *types: str) -> Entry | None:
        if types not in self._found:
            keys = product(*map(self._request.selectors, types))
            ranked = [self._ranked[key] for key in keys if key in self._ranked]
            self._found[types] = max(ranked, key=lambda rank: rank[:2])[2] if ranked else None
        return self._found[types]


class Generator:
    """The tags of one kind and one `name`, from every file. Subclasses define `create`."""

    SETTINGS: ClassVar[Mapping[str, Parser]] = {}
    CHILDREN: ClassVar[Mapping[str, Schema]] = {}

    def __init__(self, field: app.ForceField, tag: str, name: str | None) -> None:
        self.field, self.tag, self.name = field, tag, name
        self.settings: dict[str, Any] = {}
        self.entries: dict[str, list[Entry]] = {child: [] for child in self.CHILDREN}

    @classmethod
    def parse(cls, element: Element, field: app.ForceField) -> None:
        version = element.get("version", str(VERSION))
        if version != str(VERSION):
            raise InputError(
                f"<{element.tag}> has version {version}, but this release reads version {VERSION}",
                hint="upgrade openmm-dreiding",
            )
        common: dict[str, Parser] = {"version": whole, "name": str, "forceGroup": whole}
        header = read(element, Schema((0,), optional={**common, **cls.SETTINGS}))
        name = header.values.pop("name", None)
        same = [g for g in field.getGenerators() if type(g) is cls and g.name == name]
        generator = same[0] if same else cls(field, element.tag, name)
        for key, value in header.values.items():
            if generator.settings.setdefault(key, value) != value:
                raise header.error(f"another tag has {key} {generator.settings[key]}")
        for child in element:
            if child.tag not in cls.CHILDREN:
                raise header.error(
                    f"it cannot hold <{child.tag}>", suggest(child.tag, cls.CHILDREN)
                )
            entry = read(child, cls.CHILDREN[child.tag], f"<{element.tag}>")
            generator.entries[child.tag].append(entry)
        if not same:
            generator.register()

    def register(self) -> None:
        self.field.registerGenerator(self)

    def createForce(
        self, system: openmm.System, data: Any, method: Any, cutoff: Any, args: Any
    ) -> None:
        self._warn_of_unknown_names()
        self.create(Request(system, data, method, cutoff, args))

    def create(self, request: Request) -> None:
        raise NotImplementedError

    def add(self, request: Request, force: openmm.Force) -> None:
        if self.name is not None:
            force.setName(self.name)
        force.setForceGroup(self.settings.get("forceGroup", 0))
        request.system.addForce(force)

    def error(self, cause: str, hint: str | None = None) -> InputError:
        return InputError(f"<{self.tag}>: {cause}", hint=hint)

    def warn(self, cause: str) -> None:
        warnings.warn(f"<{self.tag}>: {cause}", InputWarning, stacklevel=2)

    def stated(self, name: str, value: Any, argument: str, asked: Any) -> Any:
        """What the file states is part of the model. `asked` stands in where it is silent."""
        if value is None:
            return asked
        is_default = (
            asked is None
            or argument == "nonbondedCutoff"
            and (asked in (math.inf, _DEFAULT_CUTOFF))
        )
        if not is_default and not math.isclose(asked, value):
            self.warn(f"{argument} is ignored, because the file states {name} {value:g}")
        return value

    def _warn_of_unknown_names(self) -> None:
        known = {
            "type": openmm_private.defined_types(self.field),
            "class": openmm_private.defined_classes(self.field),
        }
        for entry in (entry for entries in self.entries.values() for entry in entries):
            for kind, name in entry.selectors:
                if kind and name not in known[kind]:
                    self.warn(f"no file defines the {kind} {name!r}, so its entries are unused")
                    return
