"""Names that only one part of the package may use."""

import ast
import re
from pathlib import Path

import openmm
from openmm import app, unit

import openmm_dreiding
from openmm_dreiding.core import units

PACKAGE = Path(openmm_dreiding.__file__).parent


def nodes(but):
    """Every node of the package's source outside some files and folders, with its place."""
    for path in sorted(PACKAGE.rglob("*.py")):
        name = path.relative_to(PACKAGE).as_posix()
        if not name.startswith(("_lib/", *but)):
            for node in ast.walk(ast.parse(path.read_text())):
                yield f"{name}:{getattr(node, 'lineno', 0)}", node


def private_names_of_openmm():
    """Those of the classes that we use or extend, and of the module of ForceField."""
    owners = (app.forcefield, app.ForceField(), app.Simulation, app.Topology(), 1 * unit.dalton)
    names = {name for owner in (*owners, openmm.Context, openmm.State) for name in dir(owner)}
    return {name for name in names if re.fullmatch(r"_[^_].*", name)}


def test_one_module_has_the_private_names_of_openmm():
    private, found = private_names_of_openmm(), []
    assert {"_value", "_simulate", "_atomTypes", "_findBondsForExclusions"} <= private
    for place, node in nodes(but=("core/openmm_private.py",)):
        if isinstance(node, ast.Attribute):
            is_ours = isinstance(node.value, ast.Name) and node.value.id == "self"
            found += [place] * (node.attr == "internal" or node.attr in private and not is_ours)
        elif isinstance(node, ast.FunctionDef):
            found += [place] * (node.name in private and hasattr(app.Simulation, node.name))
        elif isinstance(node, (ast.Import, ast.ImportFrom)):
            paths = (f"{getattr(node, 'module', '')}.{a.name}".lstrip(".") for a in node.names)
            found += [place for p in paths if re.match(r"openmm\b.*\.(_|internal\b)", p)]
    assert found == []


def test_one_folder_names_the_platforms():
    found = [
        place
        for place, node in nodes(but=("platforms/",))
        if isinstance(node, ast.Constant) and node.value in ("Reference", "OpenCL", "CUDA", "HIP")
        # "CPU" is also the heading of a column of LAMMPS's.
        or isinstance(node, ast.Compare) and "'CPU'" in ast.unparse(node)
        or isinstance(node, ast.Attribute) and node.attr == "getPlatformByName"
    ]  # fmt: skip
    assert found == []


def test_one_module_has_the_unit_factors():
    factors = (units.KCAL, units.ELECTRONVOLT, units.ATMOSPHERE, units.AKMA_TIME)
    found = [
        place
        for place, node in nodes(but=("core/units.py",))
        if isinstance(node, ast.Constant) and node.value in factors
    ]
    assert found == []
