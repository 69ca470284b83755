"""Variables, branches, loops and included files."""

from support.random_runs import limits
from support.random_runs.commands import atoms, dynamics, force_field, formulas, output
from support.random_runs.commands.table import command
from support.random_runs.draft import require


@command(5)
def variable_equal(draft):
    value, aspects = formulas.formula(draft)
    value = draft.pick([value, value, f'"{value} + 1"', f"$({value})"])
    return f"variable {draft.new('equal', aspects)} equal {value}"


@command(1)
def variable_again(draft):
    name = draft.pick(draft.named("variable", "equal", "index", "internal"))
    value = formulas.constant(draft, before=name.serial)
    value = value if name.style == "equal" else draft.number(1, 9)
    deleted = f"variable {name} delete\n" * draft.chance(0.3)
    return f"{deleted}variable {name} {name.style} {value}"


@command(3)
def variable_other(draft):
    numbers = [draft.number(1, 9) for _ in range(3)]
    style = draft.pick(["index", "loop", "world", "internal", "string", "getenv", "file", "format"])
    aspects = "fixed"
    if style == "format":
        source = draft.pick(draft.named("variable", "equal"))
        # A variable that is cut to few digits can fall on either side of the cut.
        value, aspects = f"{source} {draft.pick(['%.9e', '%.10f'])}", source.group
    elif style == "file":
        value = draft.add_file("values", "# a comment\n" + "\n\n".join(numbers))
    else:
        value = {
            "index": " ".join(numbers),
            "loop": draft.pick(["12", "3 14", "12 pad", "8 100 pad"]),
            "string": draft.pick(["word", f"a$({formulas.constant(draft)}:%.2f)b"]),
            "getenv": draft.pick(["HOME", "NO_SUCH_NAME"]),
        }.get(style, numbers[0])
    return f"variable {draft.new(style, aspects)} {style} {value}"


@command(1)
def next_(draft):
    name = draft.pick(draft.named("variable", "index", "loop", "file"))
    # A variable that runs out is deleted, and makes LAMMPS skip the next jump.
    require(not draft.has(f"next {name}"))
    return f"next {name}"


@command(0.7)
def questions(draft):
    variable = draft.pick(["nothing", *draft.named("variable")])
    file = draft.pick(["data.random", "printed1.txt", "frames.dump"])
    return f'print "once fixed=$(is_defined(variable,{variable})) fixed=$(is_file({file}))"'


@command(1)
def read_back(draft):
    """Prints a value or a command to a file, and reads it."""
    file, name = f"own.{draft.serial()}", draft.new("file", "fixed")
    if draft.chance(0.5):
        return f'print "{dynamics.timestep(draft)}" file {file} screen no\ninclude {file}'
    lines = [f'print "$({formulas.constant(draft)})" append {file} screen no' for _ in range(2)]
    return "\n".join([*lines, f"variable {name} file {file}", f'print "once fixed=${{{name}}}"'])


def _simple(draft):
    """One line that may be repeated or left out, and holds no quotes."""
    options = [dynamics.timestep, dynamics.velocity_set, output.thermo, atoms.mass]
    options += [dynamics.velocity_scale, force_field.dielectric, force_field.pair_modify]
    return draft.pick(options)(draft)


def _condition(draft):
    value, aspects = formulas.formula(draft)
    if not limits.follows_lammps(draft) or "split" in aspects or "pressure" in aspects:
        value = formulas.constant(draft)
    options = [f"$({value}) {draft.pick(['<', '>', '<=', '>='])} {draft.number(-3, 30)}1"] * 3
    options += [f"{draft.pick(['word', 'other'])} {draft.pick(['==', '!='])} word"]
    options += [f"!({options[0]}) {draft.pick(['&&', '||', '|^'])} {draft.integer(0, 1)}"]
    return f'"{draft.pick(options)}"'


@command(2.5)
def if_(draft):
    def branch():
        lines = [f"print 'once fixed={draft.serial()}'", _simple(draft)]
        return " ".join(f'"{line}"' for line in draft.some(lines, 1, 2))

    line = f"if {_condition(draft)} then {branch()}"
    line += f" &\n  elif {_condition(draft)} {branch()}" * draft.chance(0.3)
    return line + f" else {branch()}" * draft.chance(0.6)


def _body(draft):
    lines = [_simple(draft) for _ in range(draft.integer(0, 2))] + [dynamics.run(draft)]
    return "\n".join(lines + [output.print_(draft)] * draft.chance(0.6))


def loop(draft):
    """A stage that is repeated."""
    name, top, end = draft.new("counter", "fixed"), f"top{draft.serial()}", f"end{draft.serial()}"
    lines = [f"variable {name} {draft.pick(['loop 2', 'loop 2 4', 'index 3 1'])}", f"label {top}"]
    lines += [f"dielectric ${{{name}}}"] * draft.chance(0.2) + [_body(draft)]
    if leaves := draft.chance(0.3):
        lines.append(f'if {_condition(draft)} then "jump SELF {end}"')
    lines += [f'print "once fixed=${{{name}}}"', f"next {name}", f"jump SELF {top}"]
    return "\n".join(lines + [f"label {end}", f"variable {name} delete"] * leaves)


def include(draft):
    """A stage in another file."""
    return f"include {draft.add_file('script', _body(draft))}"
