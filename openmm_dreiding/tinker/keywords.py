"""Tinker keywords that we do not act on, by what skipping them would do."""

from __future__ import annotations

# These steer Tinker's solvers, output or other programs, and leave the energy alone.
HARMLESS = frozenset(
    """
    angmax archive aux-tautemp aux-temp barostat beeman-mixing biotype cappa charge-cutoff
    charge-list charge-taper chg-11-scale chg-12-scale chg-13-scale chg-14-scale chg-15-scale
    chg-buffer collision compress dcd-archive debug degrees-freedom digits dipole-cutoff
    dipole-taper disp-list diverge echo enforce-chirality exc-moment exit-pause fctmin fft-package
    forcefield friction friction-scaling group group-molecule
    hessian-cutoff hguess integrator intmax isoratio
    lbfgs-vectors lights list-buffer maxiter mpole-list neighbor-groups neighbor-list newhess
    nextiter noarchive nocoord nodyn nosymmetry noversion openmp-threads overwrite parameter
    parameters pcg-guess pcg-noguess pcg-noprecond pcg-peek pcg-precond polar-predict polar-print
    polymer-cutoff pressure printout randomseed rattle-eps reduce remove-inertia resp-weight
    respa-inner resptype saddlepoint slopemax solute spacegroup steepest-descent stepmax stepmin
    tau-pressure tau-temperature thermostat unwrap-coords usolve-accel usolve-buffer
    usolve-cutoff usolve-diag usolve-diagonal usolve-list vdw-list verbose vib-roots vib-tolerance
    volume-move volume-scale volume-trial wrap-coords writeout
    angangunit impropunit imptorunit opdistunit opdist-cubic opdist-quartic opdist-pentic
    opdist-sextic exchange-polar a-expterm b-expterm c-expterm gausstype
    """.split()  # noqa: SIM905
)
HARMLESS_PREFIXES = ("save-", "fit-", "fix-", "potential-", "target-", "trial-", "apbs-", "tcg-")

# What each would add to the model.
UNSUPPORTED = {
    **dict.fromkeys(("active", "active-sphere", "inactive"), "inactive atoms"),
    **dict.fromkeys(("group-inter", "group-intra", "group-select"), "group weights"),
    **dict.fromkeys(
        ("mutate", "ligand", "lambda", "ele-lambda", "vdw-lambda", "tors-lambda"),
        "alchemical scaling",
    ),
    **dict.fromkeys(
        [f"restrain-{x}" for x in "position distance angle torsion groups plane".split()],  # noqa: SIM905
        "restraints",
    ),
    **dict.fromkeys(("basin", "wall"), "restraints"),
    **dict.fromkeys(("freeze-line", "freeze-origin", "freeze-plane"), "spatial constraints"),
    **dict.fromkeys(("rattle-line", "rattle-origin", "rattle-plane"), "spatial constraints"),
    **dict.fromkeys(("deform", "smoothing"), "potential smoothing"),
    "solvate": "implicit solvent",
    "reactionfield": "a reaction field",
    "external-field": "an external field",
    "ewald-boundary": "a vacuum boundary around the Ewald sum",
    "iel-scf": "extended-Lagrangian polarization",
    "polarizable": "a subset of polarizable atoms",
    "pisystem": "pi-system calculations",
    "neutral-groups": "group-based cutoffs",
}

# Parameters of terms outside AMOEBA and HIPPO: the count of leading classes or types, and the term.
UNSUPPORTED_PARAMETERS = {
    "angang": (1, "angle-angle terms"),
    "opdist": (4, "out-of-plane distance terms"),
    "improper": (4, "improper dihedrals"),
    "imptors": (4, "improper torsions"),
    "electneg": (3, "electronegativity corrections to bonds"),
    "vdw14": (1, "separate 1-4 van der Waals parameters"),
    "hbond": (2, "hydrogen-bond terms"),
    "charge": (1, "partial charges"),
    **dict.fromkeys(("dipole", "dipole3", "dipole4", "dipole5"), (2, "bond dipoles")),
    "polpair": (2, "Thole damping for specific pairs"),
    "exchpol": (1, "exchange polarization"),
    "tortors": (5, "torsion-torsion grids for one kind of residue"),
}


def is_harmless(keyword: str) -> bool:
    """Whether the keyword cannot change the energy."""
    return keyword in HARMLESS or keyword.startswith(HARMLESS_PREFIXES)
