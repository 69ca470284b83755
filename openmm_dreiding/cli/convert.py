"""Write a deck or a Tinker system in OpenMM's formats, or our forces as LAMMPS lines."""

from __future__ import annotations

import argparse
import os
from pathlib import Path

import openmm

from ..core.errors import InputError, Source
from ..core.text import watching_reads
from ..engine.files import RunError, replace_atomically
from ..engine.job import Options
from ..interop.export import files, lammps_lines
from ..interop.export.model import ExportedSystem, Input, bond_separations
from ..interop.export.templates import Templates
from ..interop.forcefield_xml.writing import document as forcefield
from ..interop.forcefield_xml.writing import fragment
from ..lammps.input import LammpsInput
from ..lammps.interpreter.rehearsal import rehearse
from ..tinker.input import TinkerInput
from . import common


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the subcommand's arguments."""
    common.add_input_arguments(parser)
    parser.add_argument(
        "--to",
        choices=("system", "forcefield", "fragment", "lammps"),
        help="System XML (the default); ForceField XML with residue templates; ForceField tags "
        "from a file of bare *_style and *_coeff lines; or LAMMPS lines (the default for a System "
        "XML file)",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        help="the main file (default: system.xml or forcefield.xml; the screen for the other two)",
    )
    parser.add_argument(
        "--coordinates", choices=("pdb", "cif"), help="PDB or PDBx (default: PDB where it fits)"
    )
    parser.add_argument(
        "--topology",
        type=Path,
        help="a PDB or PDBx file with a System's bonds (default: beside the System XML)",
    )
    parser.add_argument("--overwrite", action="store_true", help="replace existing files")


def execute(arguments: argparse.Namespace) -> int:
    """Carries out the subcommand."""
    is_xml = arguments.input.suffix.lower() == ".xml"
    target = arguments.to or ("lammps" if is_xml else "system")
    if is_xml and target != "lammps":
        raise Source(str(arguments.input)).error("a System XML file converts only to lammps")
    if arguments.topology and not is_xml:
        raise InputError("only a System XML file needs this", word="--topology")
    if arguments.output and (arguments.output.name in ("", "..") or arguments.output.is_dir()):
        example = arguments.output / (f"{target}.xml" if target != "lammps" else "lines.in")
        raise RunError(f"--output {arguments.output} is a folder: name a file, such as {example}")
    with watching_reads() as inputs:
        if target in ("system", "forcefield"):
            contents, result = _whole(arguments, target)
        else:
            text = _lines(arguments, is_xml) if target == "lammps" else _fragment(arguments)
            if not (arguments.output or arguments.json):
                print(text, end="")
                return 0
            contents, result = (
                ({arguments.output: text}, {}) if arguments.output else ({}, {"text": text})
            )
    _check_targets(list(contents), inputs, arguments)
    _write(contents)
    if arguments.json:
        common.print_json({"files": list(map(str, contents)), **result})
        return 0
    for path in contents:
        print(f"wrote {path}")
    if result:
        print(f"use createSystem(topology, nonbondedMethod={result['nonbondedMethod']})")
    return 0


def _read(arguments: argparse.Namespace) -> Input:
    variables = common.variables(arguments)
    if common.is_tinker(arguments.input):
        return TinkerInput(arguments.input, arguments.key)
    return LammpsInput(arguments.input, variables)


def _whole(arguments: argparse.Namespace, target: str) -> tuple[dict[Path, str], dict[str, str]]:
    given, result = _read(arguments), {}
    model = ExportedSystem.of(given, Source(str(arguments.input)))
    positions, velocities = given.positions, given.velocities
    if target == "system":
        text = openmm.XmlSerializer.serialize(given.createSystem())
        topology = Templates(model).topology()
    else:
        converted = forcefield.convert(model)
        text, topology = converted.xml, converted.topology
        result = {"nonbondedMethod": converted.method}
        positions, velocities = positions[converted.order], velocities[converted.order]
        if converted.order != sorted(converted.order):
            common.warn("the atoms are reordered, so that those of each molecule stand together")
    fits = files.fits_pdb(topology, positions)
    if arguments.coordinates == "pdb" and not fits:
        raise InputError("the system does not fit a PDB file's columns", hint="--coordinates cif")
    suffix = arguments.coordinates or ("pdb" if fits else "cif")
    main = arguments.output or Path(f"{target}.xml")
    stem = main.name.removesuffix(".xml")
    return {
        main: text,
        main.with_name(f"{stem}.{suffix}"): files.coordinates(topology, positions, suffix),
        main.with_name(f"{stem}-state.xml"): files.state(model.system, positions, velocities),
    }, result


def _fragment(arguments: argparse.Namespace) -> str:
    if arguments.var or arguments.key:
        raise InputError("bare lines take neither --var nor --key")
    text, warnings = fragment.convert(arguments.input)
    for warning in warnings:
        common.warn(warning)
    return text


def _lines(arguments: argparse.Namespace, is_xml: bool) -> str:
    if is_xml:
        system = files.read_system(arguments.input)
        beside = (arguments.input.with_suffix(suffix) for suffix in (".pdb", ".cif"))
        path = arguments.topology or next(filter(Path.exists, beside), None)
        topology = path and files.read_topology(path)
        if topology and topology.getNumAtoms() != system.getNumParticles():
            raise Source(str(path)).error(f"the System has {system.getNumParticles()} atoms")
    else:
        model = ExportedSystem.of(_read(arguments), Source(str(arguments.input)))
        system, topology = model.system, model.topology
    separations = topology and bond_separations(system.getNumParticles(), topology)
    try:
        text, notes = lammps_lines.convert(system, separations)
    except InputError as error:
        raise Source(str(arguments.input)).error(error.cause) from None
    for note in notes:
        common.warn(note)
    return text


def _check_targets(paths: list[Path], read: list[Path], arguments: argparse.Namespace) -> None:
    # new/../data does not exist until the folder is made, so it is the real path that counts.
    existing = {path: real for path in paths if (real := Path(os.path.realpath(path))).exists()}
    inputs = [*read, *_later_inputs(arguments)] if existing else []
    for path, real in existing.items():
        if same := [given for given in inputs if real.samefile(given)]:
            raise RunError(f"{path} is the input {same[0].name}: choose another --output")
    for path, real in existing.items():
        if not real.is_file():
            raise RunError(f"{path} exists and is not a regular file: choose another --output")
        if not arguments.overwrite:
            raise RunError(
                f"{path} exists: replace it with --overwrite, or choose another --output"
            )


def _later_inputs(arguments: argparse.Namespace) -> list[Path]:
    """What a deck reads after its first stage, which is where converting it stops."""
    path = arguments.input
    if common.is_tinker(path) or path.suffix.lower() == ".xml" or arguments.to == "fragment":
        return []
    return rehearse(Options(path, common.run_name(path)), common.variables(arguments)).inputs


def _write(contents: dict[Path, str]) -> None:
    for path, text in contents.items():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise RunError(f"--output: cannot make the folder {path.parent}: {cause}") from None
        replace_atomically(path, text.encode())
