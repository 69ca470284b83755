"""The commands that define, modify and remove fixes, computes and dumps."""

from __future__ import annotations

from typing import Any

from ...core.diagnostics import UNKNOWN_WORD
from ...core.errors import InputError
from ..deck.deck import Deck
from ..deck.operations import Compute, DataFix, Definition, Dump, Fix, Header
from ..deck.registry import OUTPUT, STAGES, STYLES, command
from ..fixes import refused
from ..language.command import Command, Words
from ..model.tables import plain_name


def _read_header(command: Command) -> Header:
    words = command.words()
    name, group = words.known("an ID"), words.word("a group")
    return Header(name, group, plain_name(words.known("a style")), command)


def _create(kind: str, header: Header, words: Words, deck: Deck) -> Any:
    """A new object of the registry, with nothing left of an earlier one of its name."""
    if header.style not in STYLES[kind]:
        raise header.command.error(f"{kind} {header.style} is not supported", header.style)
    deck.state.variables.pop(f"{kind} {header.id}", None)
    made = STYLES[kind][header.style](header, words, deck)
    words.end()
    return made


def _check_files(deck: Deck, writer: Definition) -> None:
    for name, appends in writer.files():
        deck.check_unshared(name, appends, writer.origin.source, writer.key)


@command(STAGES, "fix", changes=("physics",))
def fix(deck: Deck, command: Command) -> None:
    """Defines a fix, or replaces one of the same style in its place."""
    header, diagnostics = _read_header(command), deck.diagnostics
    old, new = deck.fixes.get(header.id), None
    with diagnostics.attempt(*refused.spoiled_by(header.style)):
        if header.style not in STYLES["fix"]:
            refused.refuse(header)
        deck.check_group(header.group, command.source)
        if old and old.style != header.style and not isinstance(old, refused.Refused):
            diagnostics.require("unfix")
            cause = f"a fix {old.style} already has this ID"
            raise command.error(cause, header.id, "unfix it first")
        made: Fix = _create("fix", header, command.words(3), deck)
        if made.changes_energy:
            command.require_known()
        _check_files(deck, made)
        new = made
    if old:
        _retire(deck, old)
    deck.fixes[header.id] = new = new or refused.Refused(header, deck, diagnostics.latest_cause)
    deck.model.revision += new.changes_energy
    for args in new.own_computes():
        compute(deck, Command("compute", args, command.source))
    new.enter()


def _retire(deck: Deck, old: Fix) -> None:
    deck.model.revision += old.changes_energy
    for name, *_ in old.own_computes():
        deck.computes.pop(name, None)
    if deck.state.has_atoms and old.key in (terms := deck.atoms().connections):
        deck.state.edit(connections={key: terms[key] for key in terms if key != old.key})


class _Unavailable(Compute):
    """A compute that we cannot evaluate. That matters only where its value is used."""

    def modify(self, words: Words) -> None:
        words.rest()


@command(OUTPUT, "compute")
def compute(deck: Deck, command: Command) -> None:
    """Defines a compute."""
    header = _read_header(command)
    deck.computes.pop(header.id, None)
    with deck.diagnostics.attempt(f"compute {header.id}"):
        deck.check_group(header.group, command.source)
        try:
            made = _create("compute", header, command.words(3), deck)
        except InputError as error:
            made = _Unavailable(header, deck)
            made.unavailable = error
        deck.computes[header.id] = made


def _leave_out(deck: Deck, header: Header, error: InputError) -> Dump:
    """A dump that writes nothing, in place of one that we cannot write."""
    if UNKNOWN_WORD not in (error.word or ""):
        cause = f"the dump is not written: {error.cause}"
        deck.unwritten(error.source or header.command.source, cause, error.word, error.hint)
    for name in header.command.args[4 if header.command.name == "dump" else 2 :][:1]:
        deck.files.skip(name, header.command.source)
    blank = Dump(header, deck)
    blank.unavailable = error
    return blank


def _make_dump(deck: Deck, header: Header, words: Words) -> Dump:
    deck.check_group(header.group, words.source)
    try:
        made: Dump = _create("dump", header, words, deck)
    except InputError as error:
        return _leave_out(deck, header, error)
    return made


def _modify_dump(deck: Deck, target: Dump, words: Words) -> Dump:
    try:
        while words and not target.unavailable:
            target.modify(words)
    except InputError as error:
        return _leave_out(
            deck, Header(target.id, target.group, target.style, target.command), error
        )
    return target


@command(OUTPUT, "dump")
def dump(deck: Deck, command: Command) -> None:
    """Defines a dump."""
    header = _read_header(command)
    deck.dumps.pop(header.id, None)
    with deck.diagnostics.attempt(f"dump {header.id}"):
        made = _make_dump(deck, header, command.words(3))
        _check_files(deck, made)
        deck.dumps[header.id] = made


@command(OUTPUT, "write_dump")
def write_dump(deck: Deck, command: Command) -> None:
    """Writes one frame, as a dump would."""
    deck.atoms(command)
    words = command.words()
    group, style, name = words.word("a group"), words.known("a style"), words.word("a file")
    rest = [word for word in words.rest() if word != "noinit"]
    split = rest.index("modify") if "modify" in rest else len(rest)
    header = Header("(once)", group, plain_name(style), command)
    made = _make_dump(deck, header, Words(["1", name, *rest[:split]], command.source, command.name))
    made = _modify_dump(deck, made, Words(rest[split + 1 :], command.source, command.name))
    _check_files(deck, made)
    for name, appends in made.files():
        deck.files.expect(name, command.source, appends)
    deck.driver.write_dump(made)


def _find(deck: Deck, command: Command) -> tuple[dict[str, Any], Any]:
    kind = command.name.removeprefix("un").removesuffix("_modify")
    tables: dict[str, Any] = {"fix": deck.fixes, "compute": deck.computes, "dump": deck.dumps}
    name = command.words().word("an ID")
    return tables[kind], deck.find(kind, tables[kind], name, command.source)


@command(STAGES, "unfix", changes=("physics",))
@command(OUTPUT, "uncompute", "undump")
def remove(deck: Deck, command: Command) -> None:
    """Removes a fix, a compute or a dump."""
    table, target = _find(deck, command)
    del table[target.id]
    deck.state.variables.pop(target.key, None)
    if isinstance(target, Fix):
        _retire(deck, target)
    command.words(1).end()


@command(STAGES, "fix_modify", changes=("physics",))
@command(OUTPUT, "compute_modify")
def modify(deck: Deck, command: Command) -> None:
    """Hands the keywords to a fix or a compute. One that refuses any is of no further use."""
    target, words = _find(deck, command)[1], command.words(1)
    target.modifiers += (command,)
    deck.model.revision += isinstance(target, Fix) and target.changes_energy
    with deck.diagnostics.attempt(*["model"] * isinstance(target, DataFix)):
        while words:
            target.modify(words)
        return
    target.unavailable = target.unavailable or deck.diagnostics.latest_cause
    if isinstance(target, Compute):
        del deck.computes[target.id]
        deck.diagnostics.forget(target.key, cause=target.unavailable)


@command(OUTPUT, "dump_modify")
def dump_modify(deck: Deck, command: Command) -> None:
    """Hands the keywords to a dump."""
    target = _find(deck, command)[1]
    deck.dumps[target.id] = _modify_dump(deck, target, command.words(1))
