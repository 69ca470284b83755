<ForceField>
  <!-- AMOEBA water, with the revised valence constants that OpenMM's amoeba2018.xml has too. -->
  <Info>
    <Reference>P. Ren and J. W. Ponder, A Polarizable Atomic Multipole Water Model for Molecular Mechanics Simulation, J. Phys. Chem. B 2003, 107, 5933-5947.</Reference>
  </Info>
  <AtomTypes>
    <Type name="amoeba-water-O" class="amoeba-water-O" element="O" mass="15.999"/>
    <Type name="amoeba-water-H" class="amoeba-water-H" element="H" mass="1.008"/>
  </AtomTypes>
  <Residues>
    <Residue name="HOH" rigidWater="false">
      <Atom name="O" type="amoeba-water-O"/>
      <Atom name="H1" type="amoeba-water-H"/>
      <Atom name="H2" type="amoeba-water-H"/>
      <Bond atomName1="O" atomName2="H1"/>
      <Bond atomName1="O" atomName2="H2"/>
    </Residue>
  </Residues>
  <CustomBondForce energy="k*d^2*(1 - 25.5*d + 379.3125*d^2); d = r - r0">
    <PerBondParameter name="r0"/>
    <PerBondParameter name="k"/>
    <Bond class1="amoeba-water-O" class2="amoeba-water-H" r0="0.09572" k="232986.04"/>
  </CustomBondForce>
  <CustomAngleForce energy="k*(theta - theta0)^2*(1 - 0.014*d + 5.6e-5*d^2 - 7e-7*d^3 + 2.2e-8*d^4); d = 57.29577951308232*(theta - theta0)">
    <PerAngleParameter name="theta0"/>
    <PerAngleParameter name="k"/>
    <Angle class1="amoeba-water-H" class2="amoeba-water-O" class3="amoeba-water-H" theta0="1.893682238" k="203.7608"/>
  </CustomAngleForce>
  <!-- These two have no energy. They give createSystem the geometry for constraints. -->
  <HarmonicBondForce>
    <Bond class1="amoeba-water-O" class2="amoeba-water-H" length="0.09572" k="0"/>
  </HarmonicBondForce>
  <HarmonicAngleForce>
    <Angle class1="amoeba-water-H" class2="amoeba-water-O" class3="amoeba-water-H" angle="1.893682238" k="0"/>
  </HarmonicAngleForce>
  <AmoebaUreyBradleyForce>
    <UreyBradley class1="amoeba-water-H" class2="amoeba-water-O" class3="amoeba-water-H" d="0.15537" k="-3179.84"/>
  </AmoebaUreyBradleyForce>
  <AmoebaForce version="1">
    <Atom type="amoeba-water-O" polarizability="0.000837" thole="0.39" sigma="0.3405" epsilon="0.46024"/>
    <Atom type="amoeba-water-H" polarizability="0.000496" thole="0.39" sigma="0.2655" epsilon="0.056484" reduction="0.91"/>
    <Multipole type1="amoeba-water-O" type2="amoeba-water-H" type3="amoeba-water-H" axisType="Bisector" charge="-0.51966"
      dipole="0 0 0.007556121389"
      quadrupole="0.0003540307238 0 0 -0.00039025708 0 3.622635622e-05"/>
    <Multipole type1="amoeba-water-H" type2="amoeba-water-O" type3="amoeba-water-H" axisType="ZThenX" charge="0.25983"
      dipole="-0.002042094855 0 -0.003078753011"
      quadrupole="-3.428482515e-05 0 -1.894859653e-06 -0.0001002408759 0 0.0001345257011"/>
    <Group type1="amoeba-water-O" type2="amoeba-water-H"/>
  </AmoebaForce>
</ForceField>
