"""Carry out a deck's minimizations and runs, or run a Tinker system."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from ..core.errors import InputError, Source
from ..core.text import watching_reads
from ..engine.job import Job
from ..lammps.interpreter.base import GivenVariables
from ..lammps.interpreter.rehearsal import rehearse
from ..lammps.interpreter.session import Session
from ..tinker.input import TinkerInput
from ..tinker.run import Protocol, run_system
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
    job, status = Job(options), 0
    if job.resumed and job.resumed.finished:
        print(f"{job.checkpoint_path}: this run has already finished", file=sys.stderr)
    elif common.is_tinker(options.path):
        _run_tinker(job, arguments)
    elif arguments.timestep is not None or arguments.temperature is not None:
        raise Source(str(options.path)).error("a deck sets its own time step and temperature")
    elif session := _rehearse(job, common.variables(arguments)):
        with job.running():
            status = session.run()
    else:
        return 1
    if arguments.json:
        common.print_json({"thermo": job.rows})
    return status


def _run_tinker(job: Job, arguments: argparse.Namespace) -> None:
    with watching_reads() as inputs:
        source = TinkerInput(job.options.path, arguments.key)
    for warning in source._run_warnings():
        common.warn(warning)
    job.files.protect(inputs)
    with job.running():
        run_system(source, Protocol(arguments.timestep or 1.0, arguments.temperature), job)


def _rehearse(job: Job, variables: GivenVariables) -> Session | None:
    """Prints the deck's problems and warnings, and returns its run if there is no problem."""
    told: set[str] = set()

    def tell(warning: InputError) -> None:
        if str(warning) not in told:
            told.add(str(warning))
            common.warn(warning)

    findings = rehearse(job.options, variables, job.files.original if job.resumed else None)
    for error in findings.errors:
        print(f"error: {error}", file=sys.stderr)
    if findings.errors:
        return None
    if not findings.has_stage:
        raise Source(str(job.options.path)).error(
            "the deck has no run or minimize command", hint="add one, or pass --steps"
        )
    job.files.protect(findings.inputs)
    if not job.resumed:
        job.files.refuse_existing(findings.outputs)
    for warning in findings.warnings:
        tell(warning)
    return Session(job, variables, findings, tell)
