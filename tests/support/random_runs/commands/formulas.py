"""Formulas, and what their values depend on (the aspects of `differences.py`)."""

from support.random_runs import limits
from support.random_runs.systems import COLUMNS

_OPERATORS = ("+", "-", "*", "/", "%", "^", "<", "<=", ">", ">=", "==", "!=", "&&", "||", "|^")
_FUNCTIONS = (
    *("sqrt(abs({}))", "exp(sin({}))", "ln(1+abs({}))", "log(2+abs({}))", "cos({})", "atan({})"),
    *("tan(sin({}))", "asin(sin({}))", "acos(cos({}))", "ceil({})", "floor({})", "round({})"),
    *("sign({})", "atan2({},{})", "ternary({},{},{})", "-{}", "!{}", "({})"),
)
BOX = (
    *("vol", "density", "lx", "ly", "lz", "xlo", "xhi", "ylo", "yhi", "zlo", "zhi"),
    *("xy", "xz", "yz", "cella", "cellb", "cellc", "cellalpha", "cellbeta", "cellgamma"),
)
ENERGIES = ("evdwl", "epair", "ebond", "eangle", "edihed", "eimp", "emol", "etail")
PRESSURES = ("press", "enthalpy", "pxx", "pyy", "pzz", "pxy", "pxz", "pyz")
COUNTS = ("atoms", "bonds", "angles", "dihedrals", "impropers")
_INDICES = {
    "com": (1, 2, 3),
    "pairhb": (0, 1, 2),
    **dict.fromkeys(("temp", "gyration", "pressure"), (0, 0, 0, 1, 2, 3, 4, 5, 6)),
}
_BEYOND_MOTION = {"pressure": "_pressure", "pair": "_split", "com": "_place", "gyration": "_place"}


def constant(draft, depth=3, before=None):
    """Any operator or function, on values that both programs have to the last bit."""
    if depth == 0 or draft.chance(0.25):
        names = [f"v_{v}" for v in variables(draft, before) if v.group == "fixed"]
        numbers = [draft.number(0.1, 3), draft.integer(1, 4), draft.integer(0, 2), "2.5e-1", ".5"]
        return str(draft.pick([*numbers, "PI", draft.pick(["on", "no", "true"]), *names]))
    parts = [constant(draft, depth - 1, before) for _ in range(3)]
    if draft.chance(0.4):
        return draft.pick(_FUNCTIONS).format(*parts)
    symbol = draft.pick(_OPERATORS)
    if symbol in "/%^":  # these have no value for some operands, and we refuse an infinite one
        return f"sin({parts[0]}){symbol}{draft.integer(1, 3)}{draft.pick('+*')}{parts[1]}"
    return parts[0] + symbol + parts[1]


def variables(draft, before=None):
    """Those with a number. Naming only older ones keeps a definition from referring to itself."""
    found = draft.named("variable", "equal", "internal", "index", "loop", "file", "format")
    return [v for v in found if before is None or v.serial < before]


def references(draft, running=True):
    """Each value of a compute, with what it depends on."""
    found = [(f"c_thermo_{name}", "motion") for name in ("temp", "pe")]
    found.append((f"c_thermo_press{draft.pick(['', '[1]', '[4]'])}", "motion_pressure"))
    for name in draft.named("compute"):
        if not (running or draft.has_stage_since(f"compute {name} .*")):
            continue  # until a stage, LAMMPS's temperature comes from unset memory
        index = draft.pick(_INDICES.get(name.style, (0,)))
        aspects = "motion" + _BEYOND_MOTION.get(name.style, "")
        found.append((f"c_{name}" + f"[{index}]" * bool(index), aspects))
    return found


def quantity(draft, running=False, before=None):
    """A thermo keyword, group function, compute or variable, and what it depends on."""
    group, axis = draft.group(1), draft.pick("xyz")
    options = [
        (draft.pick(["step", "time", *["elapsed", "elaplong"] * running]), "clock"),
        (draft.pick(["dt", f"count({group})", f"mass({group})", *COUNTS]), "fixed_count"),
        (draft.pick(BOX), "box"),
        (draft.pick([f"xcm({group},{axis})", f"bound({group},{axis}min)"]), "motion_place"),
        (
            draft.pick(
                [f"vcm({group},{axis})*{100 * draft.system.time:g}", f"bound({group},{axis}max)"]
            ),
            "motion_place",
        ),
        *[(f"charge({group})", "fixed_count")] * ("q" in COLUMNS[draft.system.atom_style]),
    ]
    if running or draft.has_stage_since("clear"):  # LAMMPS has none of these before
        options += [
            *[(draft.pick(["temp", "pe", "ke", "etotal"]), "motion")] * 3,
            draft.pick([*((name, "motion") for name in ENERGIES), ("ecoul", "motion_split")]),
            (draft.pick(["fmax", "fnorm"]), "motion_force"),
            (draft.pick(["press", draft.pick(PRESSURES)]), "motion_pressure"),
            *[draft.pick(references(draft, running))] * 3,
        ]
    options += [(f"v_{v}", v.group) for v in draft.some(variables(draft, before), 0, 3)]
    return draft.pick(option for option in options if _is_defined(draft, option[1], running))


def _is_defined(draft, aspects, running):
    if "force" in aspects and not (running or draft.has_forces()):
        return False
    return limits.has_pressure(draft.system) or "pressure" not in aspects


def formula(draft, running=False, before=None):
    """A formula and what it depends on. It is smooth in results, which agree only so far."""
    if draft.chance(0.2):
        return constant(draft, before=before), "fixed"
    (a, first), (b, second) = (quantity(draft, running, before) for _ in range(2))
    if draft.chance(0.6):
        return a, first
    forms = ("{}+{}", "{}-0.5*{}", "sqrt(1+({})^2)+{}", "abs({})/2+abs({})")
    aspects = sorted({*first.split("_"), *second.split("_")})
    return draft.pick(forms).format(a, b), "_".join(aspects)


def text(draft, running=False):
    """Words for print and fix print. Each has the form ASPECTS=VALUE."""
    words = []
    for _ in range(draft.integer(1, 3)):
        value, aspects = formula(draft, running)
        words.append(f"{aspects}=$({value}{draft.pick(['', '', '', ':%.8g', ':%.7e', ':%.3f'])})")
    named = [v for v in draft.named("variable") if _is_defined(draft, v.group, running)]
    words += [f"{v.group}=${{{v}}}" for v in draft.some(named, 0, 2)]
    return " ".join(words)


def near(draft, low, high, unit=1.0):
    """A number in this range: plain, from a formula, or from a result."""
    if draft.chance(0.75):
        return draft.number(low, high, unit)
    value, aspects = formula(draft)
    if not limits.follows_lammps(draft) or "split" in aspects or "pressure" in aspects:
        value = constant(draft)
    return f"$({low * unit:g}+{(high - low) * unit:g}/(1+({value})^2/1e4))"
