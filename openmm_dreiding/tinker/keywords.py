"""The keywords that we do not act on, by what skipping them would do.

The lists cover Tinker 26.2, Tinker9, and Tinker-HP 1.1v, 1.2 and GPU. All of those skip any other
word, and so do we, with a warning.
"""

from __future__ import annotations


def _each(words: str, value: str) -> dict[str, str]:
    return dict.fromkeys(words.split(), value)


_SOLVERS = """
    block-size charge-list cluster-alg config-routine cuda-device dd-cutoff decomp1d decomp3d
    decompfft-grid decompfft-optim disp-list fft-package gpu-gangs gpu-package gpu-vector
    gpu-workers lights list-buffer matlist-buffer mod-gangs mpole-list ndir-async-block ndir-block
    neighbor-list nlupdate no-com-diis no-symmetry nosymmetry openmp-threads pcg-guess pcg-noguess
    pcg-noprecond pcg-peek pcg-precond pme-procs polar-ff polar-guess polar-precomp polar-predict
    polymer precompute run-mode usolve-accel usolve-buffer usolve-cutoff usolve-diag usolve-diagonal
    usolve-list vdw-list polar-sor cuda-precision fuse-bonded openmm-platform
"""
_MESSAGES = """
    debug digits echo exc-moment exit-pause nocoord nodyn noarchive noversion overwrite pitimer
    polar-print polar-prt verbose verboseforcestime verbosepmetime
"""
_OTHER_PROGRAMS = """
    angmax biotype cappa diverge fctmin fit-angle fit-bond fit-opbend fit-strbnd fit-torsion
    fit-urey fix-angle fix-atom-dipole fix-bond fix-chgpen fix-dipole fix-monopole fix-opbend
    fix-quadrupole fix-strbnd fix-torsion fix-urey gammamin hessian-cutoff hguess intmax iwrite
    lbfgs-vectors maxiter newhess nextiter potential-atoms potential-factor potential-fit
    potential-offset potential-shells potential-spacing reduce resp-weight resptype saddlepoint
    save-vects slopemax spacegroup steepest-descent stepmax stepmin target-dipole target-quadrupole
    trial-distance trial-distribution vib-roots vib-tolerance wrap-coords writeout
"""
_DETAILS_OF_THE_REFUSED = """
    a-expterm b-expterm c-expterm gausstype angangunit impropunit imptorunit opdistunit opdist-cubic
    opdist-quartic opdist-pentic opdist-sextic charge-cutoff charge-taper chg-cutoff chg-buffer
    chg-11-scale chg-12-scale chg-13-scale chg-14-scale chg-15-scale dipole-cutoff dipole-taper
    neighbor-groups exchange-polar exfld-freq metal piatom pibond pibond4 pibond5 sibfacp
    diffuse-charge diffuse-torsion diffuse-vdw
    mmff-pibond mmffangle mmffarom mmffbci mmffbond mmffbonder mmffcovrad mmffdefstbn mmffequiv
    mmffopbend mmffpbci mmffprop mmffstrbnd mmfftorsion mmffvdw
    alf-method alf-nohydro alf-sort alf-sosgmp apbs-agrid apbs-bcfl apbs-cgcent apbs-cgrid apbs-chgm
    apbs-dime apbs-fgcent apbs-fgrid apbs-gcent apbs-grid apbs-ion apbs-mg-auto apbs-mg-manual
    apbs-pdie apbs-radii apbs-sdens apbs-sdie apbs-smin apbs-srad apbs-srfm apbs-swin born-radius
    cavity-probe delcx-eps descreen-hydrogen descreen-offset dielectric-offset gk-radius gkc
    hct-element hct-scale neck-correction nodescreen onion-probe pbtype solute solvent-pressure
    surface-tension tanh-correction
    tcg-guess tcg-noguess tcg-peek tcgguess tcgguessshort tcgomega tcgomegafit tcgomegafitfreq
    tcgomegashort tcgorder tcgordershort tcgpeek tcgpeekshort tcgprec tcgprecshort
    bound-ele-lambda bound-pol-lambda bound-vdw-lambda lambdastart osrw-ele osrw-tors osrw-vdw
    rotatable-bond vdw-annihilate vdw-sc-alpha vdw-sc-exp vdw-sc-k vdw-sc-s vdw-sc-t
    no-group-mpole no-group-polar bond-list mlpot-cutoff
    amddihalpha amddihe amddt amdepalpha amdepe amdoutputfreq amdwatatoms amdwattypes gamd-cmdsteps
    gamd-cmdprepsteps gamd-eqprepsteps gamd-eqsteps gamd-restart gamd-restartfile gamd-sigma0d
    gamd-sigma0p gamd-sigma0w1 gamdie manualcom restart-smd smdatoms smddir smddt smdfol smdfor smdk
    smdk2 smdoutputfreq smdvel
"""
# These change neither the energy nor, beyond polar-eps, a trajectory.
HARMLESS = frozenset((_SOLVERS + _MESSAGES + _OTHER_PROGRAMS + _DETAILS_OF_THE_REFUSED).split())

# These steer only Tinker's dynamics. With each, what a run does instead.
DYNAMICS = {
    **_each(
        """integrator beeman-mixing respa-inner dinter dint dshort short-heal polar-algshort
        chgshort-cutoff chgtrnshort-cutoff dispshort-cutoff ewaldshort-cutoff mpoleshort-cutoff
        repulsshort-cutoff vdwshort-cutoff dalt dalt2""",
        "every atom moves under all forces at each step of --timestep, by Verlet's method, or by "
        "Langevin's with --temperature",
    ),
    **_each(
        "thermostat tau-temperature collision friction friction-scaling",
        "the energy is constant, or --temperature adds a Langevin thermostat of 1/ps",
    ),
    **_each(
        """barostat tau-pressure pressure aniso-pressure semiiso-pressure compress isoratio
        volume-move volume-scale volume-trial frictionpiston masspiston mass-nose-lgv virialterm
        virnum kin-pres-avg""",
        "the box stays fixed",
    ),
    **_each("randomseed host-random-platform", "each run draws a seed of its own"),
    **_each("remove-inertia group", "no motion of a centre of mass is removed"),
    "degrees-freedom": "the degrees of freedom follow from the atoms and the constraints",
    "rattle-eps": "constraints are held to OpenMM's tolerance",
    **_each("iel-scf aux-tautemp aux-temp", "the dipoles are solved for at each step"),
    "replicas": "there is one replica",
    **_each(
        """nbeads nbeads-ctr add-buffer-pi cay-corr centroid-longrange lambda-trpmd pi-comm-report
        pi-start-isobaric piqtb-brieuc piqtb-cl-centroid polar-centroid a-gamma adqtb-avg-adapt
        adqtb-bias-corr adqtb-modifier adqtb-optimizer adqtb-smooth adqtb-start-cl adqtb-tau-adapt
        adqtb-tau-avg adqtb-win-corr corr-fact-no-pot corr-fact-qtb gamma-history niter-deconv
        no-corr-pot noqtb omegacut qtb-batch-size qtb-verbose skipseg tseg""",
        "the nuclei are classical",
    ),
    **_each(
        """archive dcd-archive dcdio dumpdyn printout unwrap-coords pbcunwrap save-beads save-cycle
        save-defield save-force save-induced save-only save-tefield save-ucharge save-udirect
        save-uinduce save-ustatic save-usystem save-velocity save-vsystem ir-deconvolution
        ir-linear-dipole ir-spectra register-spectra startsavespec track-mdstate""",
        "the output is a table of energies and a DCD file of all atoms",
    ),
}

# What each would add to the model. Tinker acts on these in a .prm file too.
UNSUPPORTED_ANYWHERE = {
    "external-field": "an external field",
    "reactionfield": "a reaction field",
    **_each("lambdadyn osrw", "alchemical dynamics"),
    "u-sampling": "biased sampling",
    "emtp": "SIBFA's electrostatics",
    **_each(
        """mlpot ani1ccx ani1x ani2x angangterm-embd angleterm-embd bondterm-embd impropterm-embd
        imptorsterm-embd opbendterm-embd opdistterm-embd pitorsterm-embd strbndterm-embd
        strtorterm-embd torsionterm-embd tortorterm-embd ureyterm-embd""",
        "machine-learned potentials",
    ),
}
UNSUPPORTED = {
    **UNSUPPORTED_ANYWHERE,
    **_each("active active-sphere sphere inactive", "inactive atoms"),
    **_each("group-inter group-intra group-select", "group weights"),
    "group-molecule": "dropping the terms inside each molecule",
    **_each("mutate ligand lambda ele-lambda vdw-lambda tors-lambda", "alchemical scaling"),
    "osrw-lambda": "alchemical dynamics",
    **_each(
        """restrain-position restrain-distance restrain-angle restrain-torsion restrain-groups
        restrain-plane restrain-backbone enforce-chirality basin wall""",
        "restraints",
    ),
    **_each(
        "plumed amddihedral amddual amdenergy amdwater1 gamd cfsmd cvsmd",
        "biased sampling",
    ),
    **_each("ml-model mlatom", "machine-learned potentials"),
    **_each(
        "freeze-line freeze-origin freeze-plane rattle-line rattle-origin rattle-plane",
        "spatial constraints",
    ),
    **_each("deform smoothing", "potential smoothing"),
    "solvate": "implicit solvent",
    "ewald-boundary": "a vacuum boundary around the Ewald sum",
    "polarizable": "a subset of polarizable atoms",
    "pisystem": "pi-system calculations",
    "neutral-groups": "group-based cutoffs",
}

# Tinker-HP obeys these spellings and Tinker skips them, so the file's energy is ambiguous.
RENAMED = {
    "mpoleterm": "multipoleterm",
    "ureyterm": "ureybradterm",
    "dispterm": "dispersionterm",
    "ctransferterm": "chgtrnterm",
    "imptorsterm": "imptorterm",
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
    **dict.fromkeys(("morse", "morse4"), (2, "Morse bonds")),
    **dict.fromkeys(("angleps", "angrep", "ureyquartic"), (3, "Tinker-HP's own angle terms")),
}
