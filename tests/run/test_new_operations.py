"""The recipes of docs/architecture.md work: a fix or a compute is one class in one file."""

import re
import sys
from pathlib import Path

import pytest
from support.running import SMOOTH, run, run_lammps, write_deck

from openmm_dreiding.lammps import computes, fixes
from openmm_dreiding.lammps.deck import registry

PAGE = (Path(__file__).parents[2] / "docs" / "architecture.md").read_text(encoding="utf-8")


@pytest.fixture
def add(tmp_path, monkeypatch):
    """Puts a recipe's file in its package, for one test."""

    def add(package, kind):
        code = re.search(rf"^### A {kind}\n.*?```py\n(.*?)```", PAGE, re.M | re.S)[1]
        (tmp_path / "recipe.py").write_text(code)
        monkeypatch.setitem(registry.STYLES, kind, dict(registry.STYLES[kind]))
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(tmp_path)])
        registry.import_modules(package.__name__, package.__path__)
        del sys.modules[f"{package.__name__}.recipe"]

    return add


def test_a_fix(tmp_path, add):
    add(fixes, "fix")
    body = """velocity all create 300 1
fix 1 all nve
fix 2 all heat 3 0.5
thermo_style custom step ke pe
run 10
"""
    deck = write_deck(tmp_path, SMOOTH + body)
    assert run(deck)[-1] == pytest.approx(run_lammps(deck), rel=1e-6)


def test_a_compute(tmp_path, add):
    add(computes, "compute")
    body = """velocity all create 300 1
group c type 1
compute p c momentum
thermo_style custom step c_p[*]
run 0
"""
    deck = write_deck(tmp_path, body)
    assert run(deck)[-1] == pytest.approx(run_lammps(deck))
