"""Styles, coefficients and the other settings of the force field."""

from support.random_runs import limits
from support.random_runs.commands.table import command
from support.random_runs.draft import require
from support.random_runs.systems import LABELS, LENGTHS, SIZES

# A coefficient is a list to choose from, or a range. "E" marks an energy.
_BONDED = {
    "bond": {"harmonic": [(100, 300, "E"), "length"], "morse": [(40, 80, "E"), (1, 2), "length"]},
    "angle": {
        "harmonic": [(20, 50, "E"), (103, 110)],
        "charmm": [(20, 50, "E"), (103, 110), (0, 5, "E"), (1.6, 2)],
        "cosine/squared": [(20, 50, "E"), (103, 110)],
        "cosine/periodic": [(5, 20, "E"), [1, -1], [3, 4]],
        "cosine": [(1, 5, "E")],
        "fourier": [(5, 20, "E"), (0, 1), (0, 1), (0, 1)],
    },
    "dihedral": {
        "harmonic": [(0, 1, "E"), [1, -1], [1, 2, 3]],
        "charmm": [(0, 1, "E"), [1, 2, 3], [0, 180, 60], [0]],
        "opls": [(-1, 1, "E")] * 4,
        "multi/harmonic": [(-1, 1, "E")] * 5,
        "fourier": [[1], (0, 1, "E"), [1, 3], (0, 180)],
    },
    "improper": {
        "harmonic": [(1, 5, "E"), (30, 40)],
        "cvff": [(0, 2, "E"), [1, -1], [1, 2, 3]],
        "umbrella": [(1, 5, "E"), [0, 54.74]],
        "fourier": [(1, 5, "E"), (0, 1), (-1, 1), (-1, 1), [0, 1]],
    },
}
_UNLIKE = [(i, j) for i in range(1, 5) for j in range(i + 1, 5)]
_HBONDS = ("hbond/dreiding/lj", "hbond/dreiding/lj", "hbond/dreiding/morse")
_CHARMM = {
    "long": ("lj/charmm/coul/long", "lj/charmm/coul/long", "lj/charmmfsw/coul/long"),
    "cut": ("lj/charmm/coul/charmm", "lj/charmm/coul/charmm/implicit"),
}


def is_labelled(draft, kind, number=1):
    try:
        return bool(draft.lammps.eval(f"is_typelabel({kind},{LABELS[kind][number - 1]})"))
    except Exception:  # there is no box, or no label at all
        return False


def type_word(draft, kind, number):
    """A type's number, or its label if it has one."""
    labelled = is_labelled(draft, kind, number) and draft.chance(0.5)
    return LABELS[kind][number - 1] if labelled else str(number)


def _bonded_coefficients(draft, kind, style, number):
    def value(spec):
        if spec == "length":
            return draft.number(LENGTHS[number - 1] - 0.02, LENGTHS[number - 1] + 0.02)
        if isinstance(spec, list):
            return str(draft.pick(spec))
        return draft.number(*spec[:2], draft.system.energy if "E" in spec else 1)

    return " ".join(map(value, _BONDED[kind][style]))


def bonded_setup(draft, kind):
    numbers = range(1, len(LABELS[kind]) + 1)
    styles = list(_BONDED[kind])
    if len(numbers) > 1 and draft.chance(0.2):
        parts = draft.some(styles, 2, 2)
        lines = [f"{kind}_style hybrid {' '.join(parts)}"]
        for n in numbers:
            values = _bonded_coefficients(draft, kind, parts[n % 2], n)
            lines.append(f"{kind}_coeff {n} {parts[n % 2]} {values}")
        return "\n".join(lines)
    style = draft.pick([*styles, "harmonic"])
    lines = [f"{kind}_coeff {n} {_bonded_coefficients(draft, kind, style, n)}" for n in numbers]
    return "\n".join([f"{kind}_style {style}", *lines])


@command(1.5)
def bonded_style(draft):
    return bonded_setup(draft, draft.pick(draft.system.kinds))


@command(2)
def bonded_coeff(draft):
    kind = draft.pick(draft.system.kinds)
    style = draft.lammps.extract_global(f"{kind}_style")
    require(style in _BONDED[kind])
    number = draft.integer(1, len(LABELS[kind]))
    word = type_word(draft, kind, number) if kind == "bond" else draft.pick([number, "*", "1*"])
    return f"{kind}_coeff {word} {_bonded_coefficients(draft, kind, style, number)}"


def _pair_values(draft, style, size):
    energy = draft.system.energy
    if style.startswith("buck"):
        well = [draft.number(500, 2000, energy), draft.number(0.07, 0.09, size)]
        well.append(draft.number(0, 0.02, energy * size**6))
    else:
        well = [draft.number(0.02, 0.2, energy), draft.number(0.9, 1.05, size)]
    own_cutoff = "charmm" not in style and draft.chance(0.15)
    return " ".join(well + [draft.number(4, 6)] * own_cutoff)


def _pair_line(draft, i, j, style, name=""):
    size = (SIZES[i - 1] + SIZES[j - 1]) / 2
    return f"pair_coeff {i} {j} {name} {_pair_values(draft, style, size)}"


def unlike_pairs(draft, style):
    return "\n".join(_pair_line(draft, i, j, style) for i, j in _UNLIKE)


def pair_setup(draft):
    """A pair style with all of its coefficients, and a kspace style if it needs one."""
    coulomb = draft.system.coulomb
    style = draft.pick(["lj/cut", "lj/cut", "buck"]) + (f"/coul/{coulomb}" if coulomb else "")
    settings = draft.number(4.5, 7)
    note = ""
    if coulomb and draft.chance(0.25):
        style, settings = draft.pick(_CHARMM[coulomb]), f"{draft.number(3.5, 4.4)} {settings}"
        note = " # inexact" * ("fsw" in style or style.endswith("coul/charmm"))
    elif coulomb and draft.chance(0.3):
        settings += " " + draft.number(4.5, 7)
    overlay = draft.system.kinds and draft.chance(0.25)
    hybrid = "hybrid/overlay" if overlay else "hybrid" if draft.chance(0.1) else ""
    name = style if hybrid else ""
    pairs = [(i, i) for i in range(1, 5)]
    pairs += _UNLIKE if hybrid or "buck" in style else draft.some(_UNLIKE, 0, 2)
    lines = [_pair_line(draft, i, j, style, name) for i, j in pairs]
    head = f"pair_style {hybrid} {style} {settings}"
    if overlay:
        power, hbond = draft.pick([0, 0, 0, 2, 4]), draft.pick(_HBONDS)
        head += f" {hbond} {power} {limits.HBOND_CUTOFFS} {draft.number(80, 100)}"
        note += " # inexact" * bool(power)
        well = draft.number(1, 4, draft.system.energy) + " 1.5" * ("morse" in hbond)
        lines += [f"pair_coeff 2 {other} {hbond} 3 i {well} 2.75" for other in (2, 4)]
    if coulomb == "long":
        lines += [limits.CONVERGED, kspace_style(draft)]
    return "\n".join([head + note, *lines])


@command(1.5)
def pair_style(draft):
    # A compute pair would be left without its style. We refuse a fix print that then names it.
    require(not draft.has("(fix|variable) .*c_pair"))
    return "\n".join(
        [*(f"uncompute {c}" for c in draft.named("compute", "pair", "pairhb")), pair_setup(draft)]
    )


@command(3)
def pair_coeff(draft):
    style = draft.lammps.extract_global("pair_style")
    require(not style.startswith("hybrid"))
    i, j = sorted(draft.integer(1, 4) for _ in range(2))
    span = draft.pick(
        [f"{type_word(draft, 'atom', i)} {type_word(draft, 'atom', j)}", f"{j} {i}", f"{i}* *{j}"]
    )
    size = (SIZES[i - 1] + SIZES[j - 1]) / 2 if "*" not in span else min(SIZES)
    return f"pair_coeff {span} {_pair_values(draft, style, size)}"


@command(2)
def pair_modify(draft):
    options = [f"mix {draft.pick(['geometric', 'arithmetic', 'sixthpower'])}"]
    options += [f"tail no shift {draft.flag()}"]
    options += [f"shift no tail {draft.flag()}"] * all(draft.system.periodic)  # or we refuse it
    return "pair_modify " + " ".join(draft.some(options, 1, 2))


@command(0.5)
def kspace_style(draft):
    require(draft.system.coulomb == "long")
    line = limits.CONVERGED_SUM
    return line + f"\nkspace_modify gewald {draft.number(0.78, 0.8)}" * draft.chance(0.3)


@command(1.5)
def special_bonds(draft):
    require(draft.system.kinds)

    def weights():  # bonded atoms would fly apart with any weight
        return f"0 {draft.pick([0, 0, 0.01])} {draft.pick([0, 0.5, 1])}"

    options = ["amber", "charmm", "dreiding", f"lj/coul {weights()}", f"coul {weights()}"]
    return "special_bonds " + draft.pick([*options, f"lj {weights()} coul {weights()}"])


@command(0.7)
def dielectric(draft):
    return f"dielectric {draft.number(1, 3)}"


@command(1.5)
def exclude(draft):
    require(draft.system.coulomb != "long")  # we refuse half an Ewald sum
    options = [f"type {draft.integer(1, 4)} {draft.integer(1, 4)}", "none"]
    options.append(f"group {draft.group(0)} {draft.group(0)}")
    if draft.system.kinds:
        options.append(f"molecule/{draft.pick(['intra', 'inter'])} {draft.group(0)}")
    return f"neigh_modify exclude {draft.pick(options)}"


@command(1.5)
def tuning(draft):
    """Commands that we pass over, because they change no result."""
    options = ["neighbor 1.5 bin", "neighbor 2.5 nsq", "comm_modify cutoff 11", "timer normal"]
    options += ["balance 1.1 shift x 5 1.1", "comm_style brick", "suffix off", "info time"]
    options += ["lattice none 1", "lattice sc 1", "newton on", "box tilt large"]
    return draft.pick([*options, "run_style verlet", "echo none", "neigh_modify one 3000"])
