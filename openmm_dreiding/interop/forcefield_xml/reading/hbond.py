"""The DreidingHbondForce tag."""

from __future__ import annotations

from itertools import product

import numpy as np
import openmm

from ....forces.hbond import DreidingHbondForce
from .generator import Generator, Request, Table
from .schema import Schema, choice, real, several, whole

FORMS = ("TwelveTen", "Morse")


class HbondGenerator(Generator):
    """An Interaction names a donor, a hydrogen bonded to it, and an acceptor."""

    SETTINGS = {"weights": several(3)}
    CHILDREN = {
        "Interaction": Schema(
            (3,),
            dict.fromkeys(("depth", "distance", "innerCutoff", "outerCutoff"), real),
            dict.fromkeys(("angleCutoff", "angleOffset", "alpha"), real)
            | {"power": whole, "form": choice(*FORMS)},
        )
    }

    def create(self, request: Request) -> None:
        entries = self.entries["Interaction"]
        table = Table(request, entries, reversible=False)
        kinds, examples = request.kinds(entries)
        force = DreidingHbondForce()
        force.setUsesPeriodicBoundaryConditions(request.periodic)
        force.addParticles(kinds)
        bonded = [(d, h) for d, others in enumerate(request.neighbors) for h in others]
        candidates = sorted({(kinds[d], kinds[h]) for d, h in bonded})
        donating = set()
        for (donor, hydrogen), acceptor in product(candidates, range(len(examples))):
            entry = table.find(examples[donor], examples[hydrogen], examples[acceptor])
            if entry is None:
                continue
            form = entry.values.get("form", "TwelveTen")
            if (form == "Morse") != ("alpha" in entry.values):
                raise entry.error('alpha and form="Morse" go together')
            values = entry.values | {"form": getattr(force, form)}
            try:
                force.addInteraction(donor, acceptor, hydrogen, **values)
            except openmm.OpenMMException as error:
                raise entry.error(str(error)) from None
            donating.add((donor, hydrogen))
        donors = [(d, h) for d, h in bonded if (kinds[d], kinds[h]) in donating]
        force.addDonors(np.array(donors, dtype=int).reshape(-1, 2))
        force.createExceptionsFromBonds(request.bonds(), *self.settings.get("weights", ()))
        self.add(request, force)
