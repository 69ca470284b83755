"""Carry out a deck's minimizations and runs, or run a Tinker system."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from ..core.errors import InputError, Source
from ..engine.job import Job
from ..run.rehearsal import Rehearsal
from ..run.session import Session
from ..run.tinker_run import Protocol, TinkerRun
from . import common
from .common import at_least


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the subcommand's arguments."""
    common.add_input_arguments(parser)
    common.add_platform_arguments(parser)
    add = parser.add_argument
    add("--steps", type=at_least(0, int), help="replace the length of every run")
    add("-o", "--output", type=Path, default=Path(), metavar="FOLDER", help="default: this one")
    earlier = parser.add_mutually_exclusive_group()
    earlier.add_argument("--resume", action="store_true", help="go on from the last checkpoint")
    earlier.add_argument("--overwrite", action="store_true", help="replace earlier output")
    add(
        "--checkpoint-interval",
        type=at_least(0),
        default=60.0,
        metavar="SECONDS",
        help="the time between checkpoints (default: 60)",
    )
    add(
        "--trajectory-interval",
        type=at_least(0, int),
        metavar="STEPS",
        help="steps between the frames of NAME.dcd, or 0 for none",
    )
    add("--no-pressure", action="store_true", help="leave out the pressure columns, for speed")
    add("--no-progress", action="store_true", help="show no progress bar")
    add("--timestep", type=at_least(0, strict=True), metavar="FS", help="for Tinker (default: 1)")
    add("--temperature", type=at_least(0), metavar="K", help="for Tinker (default: no thermostat)")


def execute(arguments: argparse.Namespace) -> int:
    """Carries out the subcommand."""
    options = common.options(
        arguments,
        steps=arguments.steps,
        folder=arguments.output,
        resume=arguments.resume,
        overwrite=arguments.overwrite,
        checkpoint_seconds=arguments.checkpoint_interval,
        trajectory_interval=arguments.trajectory_interval,
        pressure=not arguments.no_pressure,
        progress=not arguments.no_progress,
        screen=not arguments.json,
    )
    job = Job(options)
    if job.resumed and job.resumed.finished:
        print(f"{job.checkpoint_path}: this run has already finished", file=sys.stderr)
    elif common.is_tinker(options.path):
        run = TinkerRun(
            job, Protocol(arguments.key, arguments.timestep or 1.0, arguments.temperature)
        )
        for warning in run.source._run_warnings():
            common.warn(warning)
        with job.running():
            run.run()
    elif arguments.timestep is not None or arguments.temperature is not None:
        raise Source(str(options.path)).error("a deck sets its own time step and temperature")
    elif not _run_deck(job):
        return 1
    if arguments.json:
        common.print_json({"thermo": job.rows})
    return 0


def _run_deck(job: Job) -> bool:
    session = _rehearse(job)
    if session:
        with job.running():
            session.run()
    return session is not None


def _rehearse(job: Job) -> Session | None:
    """Prints the deck's problems and warnings, and returns its run if there is no problem."""
    told: set[str] = set()

    def tell(warning: InputError) -> None:
        if str(warning) not in told:
            told.add(str(warning))
            common.warn(warning)

    rehearsal = Rehearsal(job.options)
    for problem in rehearsal.problems:
        print(f"error: {problem}", file=sys.stderr)
    if rehearsal.problems:
        return None
    if not rehearsal.stage_count:
        raise Source(str(job.options.path)).error(
            "the deck has no run or minimize command", hint="add one, or pass --steps"
        )
    if not job.resumed:
        job.files.refuse_existing(rehearsal.outputs)
    for warning in rehearsal.deck.warnings:
        tell(warning)
    return Session(job, tell, rehearsal.first_system)
