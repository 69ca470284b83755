"""Stages, and the commands that decide how atoms move in them."""

from support.random_runs import limits
from support.random_runs.commands.formulas import near
from support.random_runs.commands.table import command
from support.random_runs.draft import require


def _seed(draft):
    return draft.integer(1, 99999)


@command(5)
def velocity_create(draft):
    group = draft.group()
    options = [f"dist {draft.pick(['uniform', 'gaussian'])}", "units box"]
    options += [f"{key} {draft.flag()}" for key in ("sum", "mom", "rot")]
    options += [f"temp {c}" for c in draft.named("compute", "temp") if c.group in (group, "all")]
    ids = draft.per_atom("id")
    loop = draft.pick(["local", "geom", *["all"] * 18 * int(ids.max() == len(ids))])
    ending = "" if loop == "all" else f" loop {loop} # inexact"
    line = f"velocity {group} create {near(draft, 50, 400)} {_seed(draft)}"
    return f"{line} {draft.keywords(*options)}{ending}"


@command(2)
def velocity_set(draft):
    speeds = [near(draft, -0.02, 0.02, 1 / draft.system.time) for _ in range(3)]
    values = " ".join(draft.pick([speed, speed, "NULL", "0"]) for speed in speeds)
    return f"velocity {draft.group(0)} set {values} {draft.keywords('sum yes', 'units box')}"


@command(2)
def velocity_scale(draft):
    group = draft.group()
    # After these listed differences, atoms that we do not move may have no velocities to scale.
    require(not draft.has(rf"{limits.PUSHES_PINNED}|fix \S+ \S+ (temp/csld|rattle)"))
    # Scaling the rounding errors that `velocity zero` leaves would give anything.
    require(abs(draft.per_atom("v")[draft.groups()[group]]).max() * draft.system.time > 1e-5)
    options = [f"temp {c}" for c in draft.named("compute", "temp") if c.group == group]
    return f"velocity {group} scale {near(draft, 50, 400)} {draft.keywords(*options, most=1)}"


@command(1.5)
def velocity_zero(draft):
    return f"velocity {draft.group()} zero {draft.pick(['linear', 'angular'])}"


@command(3)
def timestep(draft):
    return f"timestep {near(draft, 0.2, 1.2, draft.system.time)}"


@command(2.5)
def reset_timestep(draft):
    step = draft.pick([0, 0, draft.integer(1, 30), 1000, 123456, "$(step)", "$(step+3)"])
    lines = [f"undump {dump}" for dump in draft.named("dump")]
    time = f" time {draft.number(0, 50)}" * draft.chance(0.3)
    return "\n".join([*lines, f"reset_timestep {step}{time}"])


def _fix(draft, style, group, arguments="", replacing=()):
    """Defines a fix, under the ID of one like it if there is one, after removing others."""
    name = draft.new(style, group)
    name = draft.pick([name, *(f for f in draft.named("fix", name.style) if f.group == group)])
    old = [fix for fix in draft.named("fix", *replacing) if fix != name] if replacing else []
    return "\n".join([*(f"unfix {fix}" for fix in old), f"fix {name} {group} {style} {arguments}"])


@command(2.5)
def nve(draft):
    return _fix(draft, "nve", draft.group(1), replacing=limits.INTEGRATORS * draft.chance(0.8))


@command(1.5)
def setforce(draft):
    group = draft.group(0)
    require(group != "all")
    return _fix(draft, "setforce", group, draft.pick(["0 0 0", "0.0 0.0 0.0"]))


@command(0.4)
def shake(draft):
    require(draft.system.kinds)
    chosen = draft.pick(["b 3", "b 2 3", "m 1.0", "t 3", "b 2"])
    chosen += " a 2" * ("angle" in draft.system.kinds and draft.chance(0.5))
    style = draft.pick(["shake", "shake", "rattle"])
    return _fix(draft, style, draft.group(), f"1e-10 200 0 {chosen}", ("shake", "rattle"))


@command(1)
def momentum(draft):
    axes = draft.pick(["1 1 1", "1 1 1", "1 0 1", "0 0 1"])
    kinds = " ".join(draft.some([f"linear {axes}", "angular"], 1, 2))
    interval = draft.pick([1, 2, 3, 5, 10])
    return _fix(draft, "momentum", draft.group(), f"{interval} {kinds} {draft.keywords('rescale')}")


@command(0.3)
def fix_without_effect(draft):
    """On one processor LAMMPS has nothing to balance, and nothing reads the property."""
    if draft.chance(0.5):
        return _fix(draft, "balance", "all", "5 1.1 shift x 5 1.1", ("balance",))
    return _fix(draft, "property/atom", "all", f"d_own{draft.serial()}")


def _temperatures(draft):
    start = near(draft, 100, 400)
    return f"{start} {draft.pick([start, draft.number(100, 400)])}"


def _damping(draft):
    return draft.number(50, 200, draft.system.time)


@command(0.25)
def nvt(draft):
    arguments = f"temp {_temperatures(draft)} {_damping(draft)} {draft.keywords('tchain 1')}"
    return _fix(draft, "nvt", draft.group(), arguments, limits.INTEGRATORS + limits.THERMOSTATS)


@command(0.4)
def thermostat(draft):
    ramp, damping = _temperatures(draft), _damping(draft)
    style, arguments = draft.pick(
        [
            ("langevin", f"{ramp} {damping} {_seed(draft)} {draft.keywords('zero yes')}"),
            ("temp/csld", f"{ramp} {damping} {_seed(draft)}"),
            ("temp/csvr", f"{ramp} {damping} {_seed(draft)}"),
            ("temp/berendsen", f"{ramp} {damping}"),
            ("temp/rescale", f"{draft.integer(1, 5)} {ramp} 10 0.5"),
        ]
    )
    return _fix(draft, style, draft.group(), arguments, limits.THERMOSTATS)


def _box_keywords(draft, values):
    require(draft.system.periodic.all() and limits.has_pressure(draft.system))  # or we refuse it
    options = [
        f"{key} {values}" for key in ("iso", "aniso", "z", *["tri"] * draft.system.triclinic)
    ]
    return draft.pick([*options, f"x {values} y {values} couple xy"])


@command(0.35)
def barostat(draft):
    box = _box_keywords(draft, f"1 {draft.pick([1, 500])} {1000 * draft.system.time:g}")
    bath = f"{_temperatures(draft)} {_damping(draft)}"
    others = limits.INTEGRATORS + limits.THERMOSTATS + limits.BAROSTATS
    style = draft.pick(["npt", "npt", "nph", "press/berendsen"])
    if style == "npt":
        return _fix(draft, "npt", "all", f"temp {bath} {box}", others)
    lines = [f"unfix {fix}" for fix in draft.named("fix", *others)]
    if style == "nph":
        lines.append(f"fix {draft.new('langevin', 'all')} all langevin {bath} {_seed(draft)}")
    else:
        lines.append(f"fix {draft.new('nvt', 'all')} all nvt temp {bath}")
        box += " modulus 20000"
    return "\n".join([*lines, f"fix {draft.new(style, 'all')} all {style} {box}"])


@command(0.7)
def fix_modify(draft):
    fix = draft.pick(draft.named("fix", "nvt", "npt", "tempberendsen", "temprescale", "langevin"))
    name = draft.new("temp", fix.group)
    return f"compute {name} {fix.group} temp\nfix_modify {fix} temp {name}"


@command(2)
def unfix(draft):
    return f"unfix {draft.pick(draft.named('fix'))}"


@command(0.3)
def minimizer(draft):
    options = [
        f"min_style {draft.pick(['cg', 'sd'])}",
        f"min_modify dmax {draft.number(0.02, 0.1)}",
    ]
    return draft.pick([*options, f"min_modify norm {draft.pick(['two', 'max', 'inf'])}"])


def minimize(draft):
    limit = draft.pick([0, 1, 3, 8])
    line = f"minimize {draft.pick([0, 1e-2])} {draft.pick([0, 1e-4])} {limit} 100"
    if not draft.chance(0.2):
        return line
    name = draft.new("box/relax", "all")
    return f"fix {name} all box/relax {_box_keywords(draft, 1)} vmax 0.001\n{line}\nunfix {name}"


def run(draft):
    steps = draft.pick([0, 1, *(draft.integer(2, 12) for _ in range(4))])
    options = [f"start $(floor(step/{draft.integer(1, 3)}))", f"post {draft.flag()}", "pre yes"]
    options.append(f"stop $(step+{steps + draft.integer(0, 9)})")
    length = draft.pick([steps, steps, steps, f"$(step+{steps}) upto"])
    # We refuse atoms that coast under fix setforce.
    lines = [f"velocity {fix.group} set 0 0 0" for fix in draft.named("fix", "setforce")]
    lines.append(f"run {length} {draft.keywords(*options) if draft.chance(0.4) else ''}")
    # The manual allows `pre no` only where nothing has changed since the last run.
    return "\n".join(lines + [f"run {draft.integer(0, 6)} pre no"] * draft.chance(0.1))
