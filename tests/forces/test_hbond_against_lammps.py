"""The hydrogen bond's count and energy against LAMMPS's `compute pair`, run live."""

import math

import pytest
from openmm import unit
from support import classical as c
from support import lammps_oracle, platforms

from openmm_dreiding import DreidingHbondForce


def lammps_count_and_energy(model, style, coefficients, weights, kspace):
    """Atom type 2 donates to types 2 and 4 through hydrogens of type 1."""
    (lx, _, _), (xy, ly, _), (xz, yz, lz) = 10 * model.box
    with lammps_oracle.session() as lammps:
        lammps.commands_string(f"""
            units real
            atom_style full
            atom_modify map yes
            region box prism 0 {lx} 0 {ly} 0 {lz} {xy} {xz} {yz}
            create_box 5 box bond/types 1 extra/bond/per/atom 2 extra/special/per/atom 6
            mass * 1
            pair_style hybrid/overlay coul/{"long" if kspace else "cut"} 4 {style}
            pair_coeff * * coul/{"long" if kspace else "cut"}
            pair_coeff 2 2 {style.split()[0]} 1 i {coefficients}
            pair_coeff 2 4 {style.split()[0]} 1 i {coefficients}
            bond_style zero
            bond_coeff 1
            special_bonds lj/coul {" ".join(map(str, weights))}
            kspace_style {"ewald 1e-2" if kspace else "none"}
        """)
        for kind, (x, y, z) in zip(model.types, 10 * model.positions, strict=True):
            lammps.command(f"create_atoms {kind + 1} single {x} {y} {z} remap yes")
        lammps.commands_list(
            [f"create_bonds single/bond 1 {i + 1} {j + 1}" for i, j in model.bonds]
        )
        lammps.commands_string(f"""
            set type 1 charge 0.1
            set type 2 charge -0.1
            compute hb all pair {style.split()[0]}
            thermo_style custom c_hb[1] c_hb[2]
            run 0 post no
        """)
        return tuple(lammps.last_thermo().values())


@pytest.mark.parametrize("box", ["triclinic", "small"])
@pytest.mark.parametrize(
    ("morse", "equilibrium", "weights", "kspace"),
    [
        (False, None, (0, 0, 0), False),
        (False, None, (0, 0, 0), True),
        (True, None, (0, 0.4, 1), False),
        (False, 150, (0, 0.4, 1), False),
        (True, 100, (0, 0, 0), True),
    ],
)
def test_count_and_energy(box, morse, equilibrium, weights, kspace):
    model = c.chains(box)
    style = f"hbond/dreiding/{'morse' if morse else 'lj'}"
    style += f"/angleoffset 3 6 9.5 25 {equilibrium}" if equilibrium else " 3 6 9.5 25"
    expected = lammps_count_and_energy(
        model, style, "7 0.9 2.8" if morse else "7 2.8", weights, kspace
    )

    parameters = c.HBOND | {
        "depth": 7 * unit.kilocalorie_per_mole,
        "power": 3,
        "angleCutoff": math.radians(25),
        "angleOffset": math.radians(180 - (equilibrium or 180)),
    }
    if morse:
        parameters |= {"form": DreidingHbondForce.Morse, "alpha": 9.0}
    force = DreidingHbondForce()
    force.addParticles(model.types)
    force.addDonors(c.hbond_donors(model))
    force.addInteraction(1, 1, 0, **parameters)
    force.addInteraction(1, 3, 0, **parameters)
    force.createExceptionsFromBonds(model.bonds, *weights)
    force.setCountsExcludedBonds(kspace)
    context = model.context(platforms.require("Reference"), force)
    count, energy = force.getCountAndEnergyInContext(context)
    assert (count, energy / unit.kilocalorie_per_mole) == pytest.approx(expected, rel=1e-9)
