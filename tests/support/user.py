"""Runs commands as a user would who has installed the package."""

import os
import subprocess
import sys
import tomllib
from importlib.metadata import entry_points
from pathlib import Path

import openmm_dreiding

PROJECT = Path(__file__).resolve().parents[2]


def environment(folder):
    """Variables for a shell. A build in place gets its entry points from files in `folder`."""
    paths = [str(Path(sys.executable).parent), os.environ["PATH"]]
    variables = {"PROJECT": str(PROJECT), "OPENMM_CPU_THREADS": "1"}
    if not entry_points(group="openmm.forcefielddir", name="openmm-dreiding"):
        project = tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]
        (record := folder / "openmm_dreiding-0.dist-info").mkdir()
        (record / "METADATA").write_text("Name: openmm-dreiding\nVersion: 0\n")
        with (record / "entry_points.txt").open("w") as file:
            for group, points in project["entry-points"].items():
                print(f"[{group}]", *map(" = ".join, points.items()), sep="\n", file=file)
        for name, target in project["scripts"].items():
            module, function = target.split(":")
            lines = f"from {module} import {function}\nraise SystemExit({function}())\n"
            (folder / name).write_text(f"#!{sys.executable}\n{lines}")
            (folder / name).chmod(0o755)
        paths.insert(0, str(folder))
        variables["PYTHONPATH"] = f"{folder}{os.pathsep}{Path(openmm_dreiding.__file__).parents[1]}"
    return {**os.environ, **variables, "PATH": os.pathsep.join(paths)}


def run(command, folder, variables):
    """The output of a command, which must succeed."""
    result = subprocess.run(
        command, cwd=folder, env=variables, capture_output=True, encoding="utf-8"
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout
