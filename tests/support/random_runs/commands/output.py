"""Computes, the thermo table, dumps, prints and logs."""

import re

from support.random_runs.commands import formulas
from support.random_runs.commands.force_field import is_labelled
from support.random_runs.commands.table import command
from support.random_runs.draft import require
from support.random_runs.systems import COLUMNS, LABELS

_FORMATS = ("%.10g", "%14.7e", "%.3f", "%20.15g")
_KEYWORDS = (
    *("step", "elapsed", "elaplong", "dt", "time", "cpu", "spcpu", "tpcpu", "cpuremain", "ke"),
    *("etotal", "ecoul", "elong", "fmax", "fnorm", *formulas.ENERGIES, *formulas.PRESSURES),
)
_VECTORS = ("{}", "{}s", "{}u", "{}su", "i{}", "v{}")


@command(6)
def compute(draft):
    style = draft.pick(["temp", "temp", "temp", "ke", "pe", "pressure", "com", "gyration", "pair"])
    group = "all" if style in ("pe", "pressure", "pair") else draft.group(1)
    arguments = ""
    if style == "pressure":
        thermometer = draft.pick(["thermo_temp", *draft.named("compute", "temp")])
        parts = draft.keywords("ke", "virial")
        arguments = draft.pick([f"{thermometer} {parts}", f"{thermometer}", "NULL virial"])
    elif style == "pair":
        arguments = draft.lammps.extract_global("pair_style")
        if arguments == "hybrid/overlay":
            hbond = draft.pick(re.findall(r"hbond/\S+", draft.deck.text)[-1:])
            return f"compute {draft.new('pairhb', group)} all pair {hbond}"
        require(arguments not in ("hybrid", "zero"))
    return f"compute {draft.new(style, group)} {group} {style} {arguments}"


@command(1.5)
def compute_modify(draft):
    name = draft.pick(["thermo_temp", *draft.named("compute", "temp")])
    options = [f"extra/dof {draft.pick([0, 1, 6, 2.5])}", f"dynamic/dof {draft.flag()}"]
    return f"compute_modify {name} {' '.join(draft.some(options, 1, 2))}"


@command(0.7)
def uncompute(draft):
    name = draft.pick(draft.named("compute"))
    require(draft.deck.text.count(str(name)) == 1)
    return f"uncompute {name}"


@command(5)
def thermo(draft):
    return f"thermo {draft.pick([0, 1, 1, 2, 3, 5, 7])}"


@command(7)
def thermo_style(draft):
    if draft.chance(0.2):
        return f"thermo_style {draft.pick(['one', 'multi', 'yaml'])}"
    # Formulas can use only the kinds of value that the table has.
    columns = [word for word in ("step", "temp", "pe", "press", "pxy") if draft.chance(0.8)]
    columns += draft.some(_KEYWORDS, 1, 5) + draft.some(formulas.BOX + formulas.COUNTS, 0, 3)
    columns += [name for name, _ in draft.some(formulas.references(draft), 0, 4)]
    columns += [f"c_{c}[*]" for c in draft.some(draft.named("compute", "com", "pressure"), 0, 1)]
    columns += [f"v_{v}" for v in draft.some(draft.named("variable", "equal", "internal"), 0, 3)]
    return "thermo_style custom " + " ".join(draft.some(columns, len(columns), len(columns)))


@command(5)
def thermo_modify(draft):
    # A heading says what its column depends on.
    key = draft.pick(["step", "temp", "pe"])
    heading = f"my{key}_{'clock' if key == 'step' else 'motion'}"
    options = [f"norm {draft.flag()}"] * 2 + ["flush yes", "lost warn", "format none"]
    options += [f"format float {draft.pick(_FORMATS)}", f"colname {key} {heading}"]
    options += ["colname default", f"line {draft.pick(['one', 'multi', 'yaml'])}", "format int %6d"]
    options += [f"format {draft.pick(['temp', 'pe', 'press'])} {draft.pick(_FORMATS)}"]
    options += [f"temp {c}" for c in draft.named("compute", "temp")] * 2
    options += [f"press {c}" for c in draft.named("compute", "pressure")]
    return "thermo_modify " + " ".join(draft.some(options, 1, 3))


def _dump_options(draft, style):
    if style in ("dcd", "xtc"):
        return [f"unwrap {draft.flag()}"]
    options = [f"pad {draft.integer(0, 8)}", "flush yes", "buffer no", "pbc yes"]
    options += [f"element {' '.join(LABELS['atom'])}"] * (style != "atom")
    options.append(f"time {draft.flag()}")
    if style != "xyz":
        options += [f"units {draft.flag()}", "sort id"]
    options += [f"format float {draft.pick(_FORMATS)}"] * (style == "custom")
    return options + [f"scale {draft.flag()}", f"image {draft.flag()}"] * (style == "atom")


def _dump(draft, forces=True):
    """A style, a group, the words from the file's name on, and settings that it needs."""
    style = draft.pick([*["atom", "custom", "custom", "custom", "xyz", "dcd"] * 2, "xtc"])
    if style in ("dcd", "xtc"):
        return style, draft.group(), f"out{draft.serial()}.{style}", []
    ending = draft.pick(["", "", "", ".*"]) + (".xyz" if style == "xyz" else ".dump")
    words = [f"out{draft.serial()}{ending}{'.gz' * draft.chance(0.1)}"]
    if style == "custom":
        scalars = ["mass", "element", *COLUMNS[draft.system.atom_style]]
        scalars += ["typelabel"] * is_labelled(draft, "atom")
        vectors = [form.format(axis) for form in _VECTORS + ("f{}",) * forces for axis in "xyz"]
        words += ["id"] * draft.chance(0.8) + draft.some(scalars, 0, 3) + draft.some(vectors, 1, 8)
    # Without IDs, nothing says which row is which in LAMMPS's own order.
    needed = ["sort id"] * (style == "custom" and "id" not in words)
    if style != "xyz" and draft.chance(0.05):
        needed = ["sort id", "header no"]
    return style, draft.group(1), " ".join(words), needed


@command(6)
def dump(draft):
    style, group, rest, settings = _dump(draft)
    name = draft.new(style, group)
    settings += draft.some([*_dump_options(draft, style), "first yes"], 0, 3)
    # Without its buffer, LAMMPS's custom/gz writes the element in place of a type label.
    style += "/gz" * (".gz" in rest and "typelabel" not in rest and draft.chance(0.5))
    line = f"dump {name} {group} {style} {draft.integer(1, 7)} {rest}"
    return line + f"\ndump_modify {name} {' '.join(settings)}" * bool(settings)


@command(3)
def dump_modify(draft):
    name = draft.pick(draft.named("dump"))
    # LAMMPS overruns its buffers if a dump gains columns once it has written.
    options = [option for option in _dump_options(draft, name.style) if "image" not in option]
    options.append(f"first {draft.flag()}")
    options.append(f"delay $(step+{draft.integer(0, 8)})")
    options += [f"every {draft.integer(1, 7)}"] * (name.style not in ("dcd", "xtc"))
    return f"dump_modify {name} {' '.join(draft.some(options, 1, 2))}"


@command(1)
def undump(draft):
    return f"undump {draft.pick(draft.named('dump'))}"


@command(2.5)
def write_dump(draft):
    style, group, rest, settings = _dump(draft, draft.has_forces())
    settings += draft.some(_dump_options(draft, style), 0, 2)
    if style == "atom" and draft.chance(0.5):
        rest, settings = "frames.dump", [f"append {draft.pick(['yes', 'yes', 'no'])}"]
    return f"write_dump {group} {style} {rest}" + f" modify {' '.join(settings)}" * bool(settings)


def _destination(draft, name):
    return draft.keywords(f"{draft.pick(['file', 'append'])} {name}", f"screen {draft.flag()}")


@command(10)
def print_(draft):
    quote = draft.pick(['"', '"', "'", '"""'])
    file = f"printed{draft.integer(1, 2)}.txt"
    return f"print {quote}once {formulas.text(draft)}{quote} {_destination(draft, file)}"


@command(2.5)
def fix_print(draft):
    name = draft.pick([draft.new("print", "all"), *draft.named("fix", "print")])
    text = f'"each {formulas.text(draft, running=True)}"'
    options = f"{_destination(draft, f'{name}.txt')} " + 'title "# a title"' * draft.chance(0.3)
    return f"fix {name} all print {draft.integer(1, 5)} {text} {options}"


@command(1)
def log(draft):
    name = f"other{draft.integer(1, 2)}.log"
    return "log " + draft.pick(["none", name, name, f"{name} append"])
