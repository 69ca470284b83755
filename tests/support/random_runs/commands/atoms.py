"""Commands that read, select or change atoms."""

from support.random_runs import limits
from support.random_runs.commands import force_field
from support.random_runs.commands.formulas import near
from support.random_runs.commands.table import command
from support.random_runs.draft import require
from support.random_runs.systems import COLUMNS, LABELS, MASSES


def preamble(draft):
    """The lines before read_data."""
    system = draft.system
    lines = [f"units {system.units}", f"atom_style {system.atom_style}"]
    lines += [f"boundary {' '.join(system.boundary)}", limits.ALWAYS_WRAPPED]
    lines += ["atom_modify sort 0 0"] * draft.chance(0.5) + ["dimension 3"] * draft.chance(0.1)
    lines += [draft.pick(["processors * * 1", "package omp 1", "newton on"])] * draft.chance(0.2)
    return "\n".join(draft.some(lines, len(lines), len(lines)))


@command(0.7)
def replicate(draft):
    system = draft.system
    require(draft.lammps.get_natoms() < 40 and not draft.named("dump", "dcd", "xtc"))
    require(not draft.named("fix", "shake", "rattle", "propertyatom"))  # LAMMPS refuses these
    require(not draft.has("labelmap"))  # LAMMPS corrupts a map that lacks some labels
    axis = draft.pick(i for i in range(3) if system.periodic[i])
    # Without image flags LAMMPS tears the bonds that cross a side, and we refuse that.
    require(system.flags != "none" or not system.kinds)
    counts = " ".join("2" if i == axis else "1" for i in range(3))
    return f"replicate {counts}" + " bbox" * draft.chance(0.3)


@command(2)
def region(draft):
    low, high = draft.box()

    def at(axis, start, end):
        return f"{low[axis] + draft.rng.uniform(start, end) * (high - low)[axis]:.3f}"

    def span(axis):
        first, last = ([at(axis, *part), "INF", "EDGE"] for part in ((0, 0.4), (0.6, 1)))
        return f"{draft.pick(first)} {draft.pick(last)}"

    axis, known = draft.integer(0, 2), draft.lammps.available_ids("region")
    centre = [at(i, 0.3, 0.7) for i in range(3)]
    shapes = [
        f"block {span(0)} {span(1)} {span(2)}",
        f"sphere {' '.join(centre)} {draft.number(3, 7)}",
        f"cylinder {'xyz'[axis]} {' '.join(centre[:axis] + centre[axis + 1 :])} "
        f"{draft.number(3, 6)} {span(axis)}",
    ]
    if len(known) > 1:
        shapes += [f"{how} 2 {' '.join(draft.some(known, 2, 2))}" for how in ("union", "intersect")]
    name = f"r{draft.serial()}"
    line = f"region {name} {draft.pick(shapes)} {draft.keywords('side out', 'units box')}"
    usable = limits.follows_lammps(draft) and draft.chance(0.7)
    return line + f"\ngroup g{draft.serial()} region {name}" * usable


def _region(draft):
    return draft.lammps.available_ids("region") if limits.follows_lammps(draft) else []


@command(6)
def group(draft):
    known = [name for name in draft.groups() if name != "all"]
    name = draft.pick(known) if known and draft.chance(0.2) else f"g{draft.serial()}"
    # No program can read a DCD or XTC file whose frames differ in size.
    require(all(dump.group != name for dump in draft.named("dump", "dcd", "xtc")))
    field, top = draft.pick(
        [("type", 4), ("id", 18), *[("molecule", 8)] * bool(draft.system.kinds)]
    )
    first, last = sorted(draft.some(range(1, top + 1), 2, 2))
    others = " ".join(draft.some(draft.groups(), 2, 3))
    options = [
        f"{field} {first} {last}",
        f"{field} {first}:{last}" + draft.pick(["", ":2"]),
        f"{field} {draft.pick(['<', '<=', '>', '>=', '==', '!='])} {last}",
        f"{field} <> {first} {last}",
        f"type {force_field.type_word(draft, 'atom', draft.integer(1, 4))}",
        *(f"region {r}" for r in _region(draft)),
    ]
    if known:
        options += [f"{how} {others}" for how in ("union", "intersect", "subtract")]
        options.append(f"subtract all {draft.pick(known)}")
    if name in known:
        if not draft.has(f"neigh_modify exclude .* {name}\\b"):  # or we refuse it
            options.append("delete")
        options += ["clear", *["include molecule"] * 2 * bool(draft.system.kinds)]
    return f"group {name} {draft.pick(options) if draft.chance(0.97) else 'empty'}"


@command(3)
def set_(draft):
    system = draft.system
    columns = COLUMNS[system.atom_style]
    selections = [f"atom {draft.integer(1, 9)}*{draft.integer(9, 18)}", f"group {draft.group(0)}"]
    selections += [f"type {draft.pick(['1', '2*3', '4', '*'])}"]
    selections += [f"region {r}" for r in _region(draft)]
    changes = [f"v{draft.pick('xyz')} {near(draft, -0.01, 0.01, 1 / system.time)}"]
    changes += [f"type {force_field.type_word(draft, 'atom', draft.integer(1, 4))}"]
    changes += [f"charge {near(draft, -0.2, 0.2)}"] * ("q" in columns)
    if system.kinds:
        selections.append(f"mol {draft.integer(1, 8)}")
        held = bool(draft.named("fix", "shake", "rattle"))  # we refuse to change what they hold
        kinds = system.kinds[2 * held :]
        changes += [f"mol {draft.integer(0, 9)}", *(f"{k} 1" for k in draft.some(kinds, 1, 1))]
    return f"set {draft.pick(selections)} {' '.join(draft.some(changes, 1, 2))}"


@command(1)
def set_position(draft):
    require(limits.follows_lammps(draft))
    index, axis = draft.integer(0, 17), draft.integer(0, 2)
    position = draft.per_atom("x")[index, axis] + draft.rng.uniform(-0.1, 0.1)
    return f"set atom {draft.per_atom('id')[index]} {'xyz'[axis]} {position:.4f}"


@command(1.5)
def mass(draft):
    number = draft.integer(1, 4)
    word = draft.pick([force_field.type_word(draft, "atom", number), f"{number}*"])
    return f"mass {word} {near(draft, 1, 3, MASSES[number - 1])}"


@command(1)
def labelmap(draft):
    if draft.chance(0.15):
        require(not draft.has("dump .* typelabel"))  # LAMMPS would crash
        return "labelmap clear"
    kinds = ["atom", *draft.system.kinds]
    return "\n".join(
        f"labelmap {kind} " + " ".join(f"{n} {label}" for n, label in enumerate(LABELS[kind], 1))
        for kind in (kinds if draft.chance(0.7) else ["atom"])
    )


def _write_data(draft, name):
    options = ["nocoeff", "nofix", "nolabelmap", f"pair {draft.pick(['ii', 'ij'])}"]
    # LAMMPS crashes on `types labels` where labels are missing.
    labelled = all(force_field.is_labelled(draft, kind) for kind in ("atom", *draft.system.kinds))
    options.append(f"types {draft.pick(['numeric', *['labels'] * 2 * labelled])}")
    return f"write_data {name} {draft.keywords(*options)}"


@command(2.5)
def write_data(draft):
    return _write_data(draft, f"out{draft.serial()}{draft.pick(['', '', '.*'])}.data")


@command(1.5)
def start_again(draft):
    """Writes a data file, and reads it back after clear."""
    name = f"out{draft.serial()}.data"
    lines = [_write_data(draft, name), "clear", preamble(draft)]
    kinds = ["pair", *draft.system.kinds]
    styles = {kind: draft.lammps.extract_global(f"{kind}_style") for kind in kinds}
    # Without `pair ij` the file lacks the unlike pairs, which Buckingham's form cannot mix.
    whole = "nocoeff" not in lines[0] and not any("hybrid" in style for style in styles.values())
    whole &= styles.get("improper") != "fourier"  # it has no section
    if whole and ("buck" not in styles["pair"] or "pair ij" in lines[0]):
        if "pair ij" in lines[0] and "buck" not in styles["pair"]:
            lines.insert(0, force_field.unlike_pairs(draft, styles["pair"]))  # see limits.py
        styles["pair"] += " 4" * ("charmm" in styles["pair"]) + f" {draft.number(4.5, 7)}"
        styles["pair"] += " # inexact" * ("charmm" in styles["pair"] or " pair " not in lines[0])
        lines += [*(f"{kind}_style {style}" for kind, style in styles.items()), f"read_data {name}"]
        if draft.system.coulomb == "long":
            lines += [limits.CONVERGED, force_field.kspace_style(draft)]
    else:
        lines[0] += " nocoeff" * ("nocoeff" not in lines[0])
        lines += [f"read_data {name}", force_field.pair_setup(draft)]
        lines += [force_field.bonded_setup(draft, kind) for kind in draft.system.kinds]
    return "\n".join([*lines, *["fix nve0_all all nve"] * draft.chance(0.8)])
