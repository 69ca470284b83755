"""Edited copies of AMOEBA and HIPPO inputs, and their comparison with LAMMPS."""

import re
import shutil

import numpy as np
import pytest

from openmm_dreiding import AmoebaForce, HippoForce
from openmm_dreiding.tinker.xyz import read_coordinates
from support import decks, lammps_oracle

KCAL = 4.184


def edit(path, *changes):
    """Applies (pattern, replacement) pairs, each of which must match, or appends plain strings."""
    text = path.read_text(encoding="latin-1")
    for change in changes:
        if isinstance(change, str):
            text += f"\n{change}\n"
        else:
            text, count = re.subn(*change, text, flags=re.MULTILINE)
            assert count, f"{change[0]!r} is not in {path.name}"
    path.write_text(text, encoding="latin-1")


def copy_deck(shared, folder, name, deck=(), key=(), prm=(), data=()):
    """A deck of the shared cases, with changes to its files."""
    source = shared / "cases/lammps/amoeba"
    text = (source / f"in.{name}").read_text()
    for path in source.iterdir():
        if path.name == f"in.{name}" or re.search(rf"\s{re.escape(path.name)}\s", text):
            copy = shutil.copyfile(path, folder / path.name)
            changes = {"in": deck, "data": data}.get(path.name.split(".")[0], ())
            edit(copy, *{".key": key, ".prm": prm}.get(path.suffix, changes))
    return folder / f"in.{name}"


def copy_system(shared, folder, name, key=(), prm=(), xyz=()):
    """A Tinker system of the shared cases as system.xyz, system.key and field.prm, with changes."""
    source = shared / "cases/tinker"
    named = re.search(r"params/\w+", (source / f"{name}.key").read_text())[0]
    edit(shutil.copyfile(source / f"{named}.prm", folder / "field.prm"), *prm)
    edit(shutil.copyfile(source / f"{name}.key", folder / "system.key"), (named, "field"), *key)
    edit(shutil.copyfile(source / f"{name}.xyz", folder / "system.xyz"), *xyz)
    return folder / "system.xyz"


def write_deck(xyz, style, key="", box=None, commands=""):
    """A deck of the nonbonded terms of a Tinker system, beside it, that reads field.prm."""
    system = read_coordinates(xyz)
    bonds = [(a, b) for a, bonded in enumerate(system.neighbors) for b in bonded if a < b]
    low, high = box or (system.positions.min() - 1, system.positions.max() + 1)
    lines = ["made from a Tinker system", "", f"{len(system.types)} atoms", f"{len(bonds)} bonds"]
    lines += ["1 atom types", "1 bond types", *(f"{low} {high} {x}lo {x}hi" for x in "xyz")]
    lines += ["", "Masses", "", "1 12.0", "", "Atoms", ""]
    lines += [f"{i} 1 1 0 {x} {y} {z}" for i, (x, y, z) in enumerate(system.positions, 1)]
    lines += ["", "Bonds", "", *(f"{i} 1 {a + 1} {b + 1}" for i, (a, b) in enumerate(bonds, 1))]
    lines += ["", "Tinker Types", "", *(f"{i} {t}" for i, t in enumerate(system.types, 1))]
    (xyz.parent / "data").write_text("\n".join(lines) + "\n")
    (xyz.parent / "in").write_text(f"""units real
boundary {"p p p" if box else "f f f"}
atom_style amoeba
bond_style zero
fix amtype all property/atom i_amtype ghost yes
fix extra all property/atom i_amgroup d_redID d_pval ghost yes
fix extra2 all property/atom i_polaxe d2_xyzaxis 3
read_data data fix amtype NULL "Tinker Types"
bond_coeff *
pair_style {style}
pair_coeff * * field.prm {key}
special_bonds lj/coul 0.5 0.5 0.5 one/five yes
{commands}
""")
    return xyz.parent / "in"


def polarizable_force(system):
    for force in system.getForces():
        for model in (AmoebaForce, HippoForce):
            if model.isinstance(force):
                return model.cast(force)
    raise AssertionError("the System has no polarizable force")


def run_lammps(path):
    """LAMMPS's result with the six terms of compute pair and the fixes, and its two dipole sets."""
    text = lammps_oracle.first_stage(path.read_text())
    style = re.search(r"pair_style\s+(\w+)", text)[1]
    text = re.sub(r"(pair_coeff.*) NULL", r"\1", text)  # which only its manual accepts
    names = {f"c_terms[{i}]": f"pair:{style}[{i}]" for i in range(1, 7)}
    names |= {f"f_{fix}": f"f_{fix}" for fix in re.findall(r"fix\s+(\w+) all amoeba/", text)}
    names |= {name: name for name in lammps_oracle.TERMS}
    with lammps_oracle.session(path.parent) as lammps:
        lammps.commands_string(text)
        lammps.commands_string(f"""compute terms all pair {style}
            fix dipoles all pair 1 {style} uind 0 uinp 0
            thermo_style custom {" ".join(names)}
            run 0 post no""")
        terms = dict(zip(names.values(), lammps.last_thermo().values(), strict=True))
        result = lammps_oracle.Result(terms, *(lammps_oracle.per_atom(lammps, x) for x in "fxv"))
        count = len(result.forces)
        order = np.argsort(lammps.numpy.extract_atom("id")[:count])
        return result, np.array(lammps.numpy.extract_fix("dipoles", 1, 2)[:count])[order]


def assert_matches_lammps(path, platform, theirs=None, forces=True, dipoles=True):
    """Every term, the forces and both sets of induced dipoles. Returns our evaluation."""
    result, expected_dipoles = theirs or run_lammps(path)
    ours = decks.Ours(path, platform)
    exact = platform.name == "Reference"
    scale = max(result.scale, *map(abs, result.terms.values()))
    found = {name: ours.terms[name] for name in result.terms}
    assert found == pytest.approx(result.terms, rel=0, abs=(1e-7 if exact else 5e-5) * scale)
    assert ours.total == pytest.approx(result.terms["pe"], rel=0, abs=5e-5 * scale)
    if forces:
        assert decks.force_error(ours.forces, result.forces) < (2e-5 if exact else 5e-4)
    force = polarizable_force(ours.built.system)
    for which, columns in (("uind", slice(0, 3)), ("uinp", slice(3, 6))) if dipoles else ():
        induced = force.getInducedDipoles(ours.context, which)._value * 10
        assert decks.force_error(induced, expected_dipoles[:, columns]) < 5e-4
    return ours
