<ForceField>
  <!-- HIPPO water, with charge flux, in the parameterization that Tinker calls water21. -->
  <Info>
    <Reference>J. A. Rackers, R. R. Silva, Z. Wang and J. W. Ponder, Polarizable Water Potential Derived from a Model Electron Density, J. Chem. Theory Comput. 2021; arXiv:2106.13116.</Reference>
  </Info>
  <AtomTypes>
    <Type name="hippo-water-O" class="hippo-water-O" element="O" mass="15.999"/>
    <Type name="hippo-water-H" class="hippo-water-H" element="H" mass="1.008"/>
  </AtomTypes>
  <Residues>
    <Residue name="HOH" rigidWater="false">
      <Atom name="O" type="hippo-water-O"/>
      <Atom name="H1" type="hippo-water-H"/>
      <Atom name="H2" type="hippo-water-H"/>
      <Bond atomName1="O" atomName2="H1"/>
      <Bond atomName1="O" atomName2="H2"/>
    </Residue>
  </Residues>
  <CustomBondForce energy="k*d^2*(1 - 25.5*d + 379.3125*d^2); d = r - r0">
    <PerBondParameter name="r0"/>
    <PerBondParameter name="k"/>
    <Bond class1="hippo-water-O" class2="hippo-water-H" r0="0.09572" k="230583.5872"/>
  </CustomBondForce>
  <CustomAngleForce energy="k*(theta - theta0)^2*(1 - 0.014*d + 5.6e-5*d^2 - 7e-7*d^3 + 2.2e-8*d^4); d = 57.29577951308232*(theta - theta0)">
    <PerAngleParameter name="theta0"/>
    <PerAngleParameter name="k"/>
    <Angle class1="hippo-water-H" class2="hippo-water-O" class3="hippo-water-H" theta0="1.824218134" k="200.1010552"/>
  </CustomAngleForce>
  <!-- These two have no energy. They give createSystem the geometry for constraints. -->
  <HarmonicBondForce>
    <Bond class1="hippo-water-O" class2="hippo-water-H" length="0.09572" k="0"/>
  </HarmonicBondForce>
  <HarmonicAngleForce>
    <Angle class1="hippo-water-H" class2="hippo-water-O" class3="hippo-water-H" angle="1.824218134" k="0"/>
  </HarmonicAngleForce>
  <HippoForce version="1">
    <Atom type="hippo-water-O" polarizability="0.000725918" coreCharge="6" penetrationExponent="42.8982"
      repulsionSize="14.91557754" repulsionExponent="44.1372" repulsionCharge="-3.37829"
      c6="0.03297175135" dispersionExponent="42.8982" transferEnergy="5057.028362" transferExponent="0"/>
    <Atom type="hippo-water-H" polarizability="0.000359954" coreCharge="1" penetrationExponent="52.1764"
      repulsionSize="10.36429273" repulsionExponent="49.2152" repulsionCharge="-0.63308"
      c6="0.007530035935" dispersionExponent="52.1764" transferEnergy="0" transferExponent="32.776"/>
    <Multipole type1="hippo-water-O" type2="hippo-water-H" type3="hippo-water-H" axisType="Bisector" charge="-0.374842"
      dipole="0 0 0.002863695393"
      quadrupole="0.0006349786709 0 0 -0.0005704376976 0 -6.454097333e-05"/>
    <Multipole type1="hippo-water-H" type2="hippo-water-O" type3="hippo-water-H" axisType="ZThenX" charge="0.187421"
      dipole="0.0004289510469 0 -0.01058968267"
      quadrupole="6.247996342e-05 0 6.849497603e-06 4.089723194e-05 0 -0.0001033771954"/>
    <Group type1="hippo-water-O" type2="hippo-water-H"/>
    <ChargeFlux type1="hippo-water-O" type2="hippo-water-H" source="1" target="2" restValue="0.09572" coefficient="-0.27265"/>
    <ChargeFlux type1="hippo-water-H" type2="hippo-water-O" type3="hippo-water-H" source="2" target="1" restValue="1.824218134" coefficient="0.102621"/>
    <ChargeFlux type1="hippo-water-H" type2="hippo-water-O" type3="hippo-water-H" source="2" target="1" coordinate="2 3" restValue="0.09572" coefficient="-0.39303"/>
  </HippoForce>
</ForceField>
