"""run and minimize, the clock, and the minimizer's settings."""

from __future__ import annotations

from ...engine.minimization import NORMS, Goal
from ...engine.operations import Stage
from ..deck.deck import Deck
from ..deck.registry import STAGES, command
from ..deck.settings import MinimizerSettings
from ..language.command import Command, Words
from ..model.tables import plain_name

_DAMPED = ("quickmin", "fire", "fire/old")
_MINIMIZERS = ("cg", "sd", "hftn", *_DAMPED)
# Each takes one value, and shapes the path of one of LAMMPS's algorithms but not where it ends.
_PATH_KEYWORDS = (
    *("line", "integrator", "tmax", "tmin", "delaystep", "dtgrow", "dtshrink", "alpha0"),
    *("alphashrink", "halfstepback", "initialdelay", "vdfmax", "abcfire"),
)


@command(STAGES, "run", "minimize", changes=("step", "time"))
def stage(deck: Deck, command: Command) -> None:
    """Leaves the work to the driver."""
    deck.driver.stage(command)


def read_run(deck: Deck, command: Command, first: int, length: int | None) -> Stage:
    """A run from step `first`. `length` replaces its number of steps."""
    words = command.words()
    count = words.integer("the number of steps", 0)
    last, sets_up = first + count, True
    ends: dict[str, int] = {}
    while words:
        key = words.choice("run keyword", ("upto", "start", "stop", "pre", "post"))
        if key == "upto":
            last = count
        elif key in ("start", "stop"):
            ends[key] = words.integer("a step", 0)
        elif key == "pre":
            sets_up = words.boolean()
        else:  # it only asks for LAMMPS's timings
            words.boolean()
    if length is not None:
        last, ends = first + length, {}
    else:
        command.require_known()
    if length is None and (ends or "upto" in command.args):
        deck.diagnostics.require("step")
    if last < first:
        raise command.error(f"the step is already {first}", command.args[0])
    ramp = range(ends.get("start", first), ends.get("stop", last))
    if ramp.start > first or ramp.stop < last:
        raise command.error("the steps of the run must lie between its start and its stop")
    return Stage(range(first, last), ramp, continues=not sets_up and deck.stage is not None)


def read_minimize(deck: Deck, command: Command) -> tuple[Stage, Goal]:
    """A minimization from the present step, whose number of steps is found as it goes."""
    words, settings = command.words(), deck.minimizer
    tolerances = words.number("the energy tolerance", 0), words.number("the force tolerance", 0)
    limits = words.integer("the most iterations", 0), words.integer("the most evaluations", 0)
    words.end()
    blamed = settings.style or command.origin(command.name)
    cause = "minimizes by L-BFGS, so the path and the step count differ"
    deck.diagnostics.warn(blamed.source, cause, blamed.word)
    steps = range(deck.state.clock.step, deck.state.clock.step)
    goal = Goal(*tolerances, *limits, settings.norm, settings.longest_move)
    return Stage(steps, steps, minimizes=True), goal


@command(STAGES, "timestep", changes=("timestep", "time"))
def timestep(deck: Deck, command: Command) -> None:
    """Sets the length of the steps to come."""
    words = command.words()
    length = words.number("a time step", 0)
    words.end()
    command.require_known()
    deck.state.clock.set_timestep(length)
    deck.diagnostics.learn("timestep")


@command(STAGES, "reset_timestep", changes=("step", "time"))
def reset_timestep(deck: Deck, command: Command) -> None:
    """As in LAMMPS, going back zeroes the time, and going forward counts the steps skipped."""
    words, clock, diagnostics = command.words(), deck.state.clock, deck.diagnostics
    step = words.integer("a step", 0)
    skipped = step - clock.step
    time = clock.time + skipped * clock.timestep if skipped >= 0 else 0.0
    if words:
        words.choice("reset_timestep keyword", ("time",))
        time = words.number("a time")
        words.end()
        diagnostics.learn("time")
    elif not diagnostics.knows("step"):
        diagnostics.forget("time")
    command.require_known()
    clock.set(step, time)
    diagnostics.learn("step")
    deck.readings.clear()


@command(STAGES, "run_style", changes=("physics",))
def run_style(deck: Deck, command: Command) -> None:
    """Accepts the plain integrator."""
    words = command.words()
    words.choice("run style", ("verlet", "verlet/kk"))
    words.end()


@command(STAGES, "min_style")
def min_style(deck: Deck, command: Command) -> None:
    """Accepts the styles that look for a minimum of the energy in the atoms' positions."""
    words = Words([plain_name(word) for word in command.args], command.source, command.name)
    style = words.choice("minimization style", _MINIMIZERS)
    words.end()
    deck.minimizer = MinimizerSettings(command.origin(command.name), style in _DAMPED)


@command(STAGES, "min_modify")
def min_modify(deck: Deck, command: Command) -> None:
    """Sets the longest move and the norm of the force."""
    words = command.words()
    while words:
        key = words.choice("min_modify keyword", ("dmax", "norm", *_PATH_KEYWORDS))
        if key == "dmax":
            deck.minimizer.longest_move = words.positive("the longest move")
        elif key == "norm":
            deck.minimizer.norm = words.choice("norm", NORMS)
        else:
            words.word("a value")
