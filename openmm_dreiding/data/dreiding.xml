<ForceField>
  <!-- DREIDING's all-atom types, with the Lennard-Jones well and the hydrogen bond. Add a file
       of residue templates that gives each atom a type and a charge. The depth of the hydrogen
       bond, 4 kcal/mol, is for use with charges. Its cutoffs are not part of the paper. -->
  <Info>
    <Reference>S. L. Mayo, B. D. Olafson and W. A. Goddard III, DREIDING: A Generic Force Field for Molecular Simulations, J. Phys. Chem. 1990, 94, 8897-8909.</Reference>
  </Info>
  <AtomTypes>
    <Type name="H_" class="dreiding-H" element="H" mass="1.008"/>
    <Type name="H__HB" class="dreiding-H" element="H" mass="1.008"/>
    <Type name="H__b" class="dreiding-H" element="H" mass="1.008"/>
    <Type name="B_3" class="dreiding-B" element="B" mass="10.81"/>
    <Type name="B_2" class="dreiding-B" element="B" mass="10.81"/>
    <Type name="C_3" class="dreiding-C" element="C" mass="12.011"/>
    <Type name="C_R" class="dreiding-C" element="C" mass="12.011"/>
    <Type name="C_2" class="dreiding-C" element="C" mass="12.011"/>
    <Type name="C_1" class="dreiding-C" element="C" mass="12.011"/>
    <Type name="N_3" class="dreiding-N" element="N" mass="14.007"/>
    <Type name="N_R" class="dreiding-N" element="N" mass="14.007"/>
    <Type name="N_2" class="dreiding-N" element="N" mass="14.007"/>
    <Type name="N_1" class="dreiding-N" element="N" mass="14.007"/>
    <Type name="O_3" class="dreiding-O" element="O" mass="15.999"/>
    <Type name="O_R" class="dreiding-O" element="O" mass="15.999"/>
    <Type name="O_2" class="dreiding-O" element="O" mass="15.999"/>
    <Type name="O_1" class="dreiding-O" element="O" mass="15.999"/>
    <Type name="F_" class="dreiding-F" element="F" mass="18.998"/>
    <Type name="Al3" class="dreiding-Al" element="Al" mass="26.982"/>
    <Type name="Si3" class="dreiding-Si" element="Si" mass="28.085"/>
    <Type name="P_3" class="dreiding-P" element="P" mass="30.974"/>
    <Type name="S_3" class="dreiding-S" element="S" mass="32.06"/>
    <Type name="Cl" class="dreiding-Cl" element="Cl" mass="35.45"/>
    <Type name="Ga3" class="dreiding-Ga" element="Ga" mass="69.723"/>
    <Type name="Ge3" class="dreiding-Ge" element="Ge" mass="72.63"/>
    <Type name="As3" class="dreiding-As" element="As" mass="74.922"/>
    <Type name="Se3" class="dreiding-Se" element="Se" mass="78.971"/>
    <Type name="Br" class="dreiding-Br" element="Br" mass="79.904"/>
    <Type name="In3" class="dreiding-In" element="In" mass="114.818"/>
    <Type name="Sn3" class="dreiding-Sn" element="Sn" mass="118.71"/>
    <Type name="Sb3" class="dreiding-Sb" element="Sb" mass="121.76"/>
    <Type name="Te3" class="dreiding-Te" element="Te" mass="127.6"/>
    <Type name="I_" class="dreiding-I" element="I" mass="126.904"/>
    <Type name="Na" class="dreiding-Na" element="Na" mass="22.99"/>
    <Type name="Ca" class="dreiding-Ca" element="Ca" mass="40.078"/>
    <Type name="Fe" class="dreiding-Fe" element="Fe" mass="55.845"/>
    <Type name="Zn" class="dreiding-Zn" element="Zn" mass="65.38"/>
  </AtomTypes>
  <DreidingValence version="1">
    <Atom type="H_" radius="0.033" angle="3.141592654"/>
    <Atom type="H__HB" radius="0.033" angle="3.141592654"/>
    <Atom type="H__b" radius="0.051" angle="1.570796327"/>
    <Atom type="B_3" radius="0.088" angle="1.910629385" hybridization="sp3"/>
    <Atom type="B_2" radius="0.079" angle="2.094395102" hybridization="sp2"/>
    <Atom type="C_3" radius="0.077" angle="1.910629385" hybridization="sp3"/>
    <Atom type="C_R" radius="0.07" angle="2.094395102" hybridization="resonant"/>
    <Atom type="C_2" radius="0.067" angle="2.094395102" hybridization="sp2"/>
    <Atom type="C_1" radius="0.0602" angle="3.141592654" hybridization="sp1"/>
    <Atom type="N_3" radius="0.0702" angle="1.862266312" hybridization="sp3"/>
    <Atom type="N_R" radius="0.065" angle="2.094395102" hybridization="resonant"/>
    <Atom type="N_2" radius="0.0615" angle="2.094395102" hybridization="sp2"/>
    <Atom type="N_1" radius="0.0556" angle="3.141592654" hybridization="sp1"/>
    <Atom type="O_3" radius="0.066" angle="1.824043601" hybridization="sp3"/>
    <Atom type="O_R" radius="0.066" angle="2.094395102" hybridization="resonant"/>
    <Atom type="O_2" radius="0.056" angle="2.094395102" hybridization="sp2"/>
    <Atom type="O_1" radius="0.0528" angle="3.141592654" hybridization="sp1"/>
    <Atom type="F_" radius="0.0611" angle="3.141592654"/>
    <Atom type="Al3" radius="0.1047" angle="1.910629385" hybridization="sp3"/>
    <Atom type="Si3" radius="0.0937" angle="1.910629385" hybridization="sp3"/>
    <Atom type="P_3" radius="0.089" angle="1.628392192" hybridization="sp3"/>
    <Atom type="S_3" radius="0.104" angle="1.607448241" hybridization="sp3"/>
    <Atom type="Cl" radius="0.0997" angle="3.141592654"/>
    <Atom type="Ga3" radius="0.121" angle="1.910629385" hybridization="sp3"/>
    <Atom type="Ge3" radius="0.121" angle="1.910629385" hybridization="sp3"/>
    <Atom type="As3" radius="0.121" angle="1.607448241" hybridization="sp3"/>
    <Atom type="Se3" radius="0.121" angle="1.581268302" hybridization="sp3"/>
    <Atom type="Br" radius="0.1167" angle="3.141592654"/>
    <Atom type="In3" radius="0.139" angle="1.910629385" hybridization="sp3"/>
    <Atom type="Sn3" radius="0.1373" angle="1.910629385" hybridization="sp3"/>
    <Atom type="Sb3" radius="0.1432" angle="1.598721595" hybridization="sp3"/>
    <Atom type="Te3" radius="0.128" angle="1.576032315" hybridization="sp3"/>
    <Atom type="I_" radius="0.136" angle="3.141592654"/>
    <Atom type="Na" radius="0.186" angle="1.570796327"/>
    <Atom type="Ca" radius="0.194" angle="1.570796327"/>
    <Atom type="Fe" radius="0.1285" angle="1.570796327"/>
    <Atom type="Zn" radius="0.133" angle="1.910629385"/>
  </DreidingValence>
  <!-- sigma is the distance of the minimum, R0, over 2^(1/6). -->
  <LJCoulombForce version="1" mixing="arithmetic" ljScales="0 0 1" coulombScales="0 0 1">
    <UseAttributeFromResidue name="charge"/>
    <Atom type="H_" sigma="0.2846421404" epsilon="0.0635968"/>
    <Atom type="H__HB" sigma="0.2846421404" epsilon="0.0004184"/>
    <Atom type="H__b" sigma="0.2846421404" epsilon="0.0635968"/>
    <Atom type="B_3" sigma="0.3581412847" epsilon="0.39748"/>
    <Atom type="B_2" sigma="0.3581412847" epsilon="0.39748"/>
    <Atom type="C_3" sigma="0.3472990473" epsilon="0.3978984"/>
    <Atom type="C_R" sigma="0.3472990473" epsilon="0.3978984"/>
    <Atom type="C_2" sigma="0.3472990473" epsilon="0.3978984"/>
    <Atom type="C_1" sigma="0.3472990473" epsilon="0.3978984"/>
    <Atom type="N_3" sigma="0.3262560196" epsilon="0.3238416"/>
    <Atom type="N_R" sigma="0.3262560196" epsilon="0.3238416"/>
    <Atom type="N_2" sigma="0.3262560196" epsilon="0.3238416"/>
    <Atom type="N_1" sigma="0.3262560196" epsilon="0.3238416"/>
    <Atom type="O_3" sigma="0.3033153776" epsilon="0.4004088"/>
    <Atom type="O_R" sigma="0.3033153776" epsilon="0.4004088"/>
    <Atom type="O_2" sigma="0.3033153776" epsilon="0.4004088"/>
    <Atom type="O_1" sigma="0.3033153776" epsilon="0.4004088"/>
    <Atom type="F_" sigma="0.3093200349" epsilon="0.30334"/>
    <Atom type="Al3" sigma="0.3911045373" epsilon="1.29704"/>
    <Atom type="Si3" sigma="0.3804137526" epsilon="1.29704"/>
    <Atom type="P_3" sigma="0.369722968" epsilon="1.33888"/>
    <Atom type="S_3" sigma="0.3590321834" epsilon="1.439296"/>
    <Atom type="Cl" sigma="0.3519317206" epsilon="1.1853272"/>
    <Atom type="Ga3" sigma="0.3911045373" epsilon="1.6736"/>
    <Atom type="Ge3" sigma="0.3804137526" epsilon="1.6736"/>
    <Atom type="As3" sigma="0.369722968" epsilon="1.71544"/>
    <Atom type="Se3" sigma="0.3590321834" epsilon="1.79912"/>
    <Atom type="Br" sigma="0.3519049937" epsilon="1.54808"/>
    <Atom type="In3" sigma="0.4089225116" epsilon="2.3012"/>
    <Atom type="Sn3" sigma="0.398231727" epsilon="2.3012"/>
    <Atom type="Sb3" sigma="0.3875409424" epsilon="2.3012"/>
    <Atom type="Te3" sigma="0.3768501578" epsilon="2.38488"/>
    <Atom type="I_" sigma="0.369722968" epsilon="2.13384"/>
    <Atom type="Na" sigma="0.280098557" epsilon="2.092"/>
    <Atom type="Ca" sigma="0.3093200349" epsilon="0.2092"/>
    <Atom type="Fe" sigma="0.404468018" epsilon="0.23012"/>
    <Atom type="Zn" sigma="0.404468018" epsilon="0.23012"/>
  </LJCoulombForce>
  <DreidingHbondForce version="1" weights="0 0 1">
    <Interaction class1="dreiding-N" type2="H__HB" class3="dreiding-N" depth="16.736" distance="0.275" power="4" innerCutoff="0.6" outerCutoff="0.65"/>
    <Interaction class1="dreiding-N" type2="H__HB" class3="dreiding-O" depth="16.736" distance="0.275" power="4" innerCutoff="0.6" outerCutoff="0.65"/>
    <Interaction class1="dreiding-N" type2="H__HB" class3="dreiding-F" depth="16.736" distance="0.275" power="4" innerCutoff="0.6" outerCutoff="0.65"/>
    <Interaction class1="dreiding-O" type2="H__HB" class3="dreiding-N" depth="16.736" distance="0.275" power="4" innerCutoff="0.6" outerCutoff="0.65"/>
    <Interaction class1="dreiding-O" type2="H__HB" class3="dreiding-O" depth="16.736" distance="0.275" power="4" innerCutoff="0.6" outerCutoff="0.65"/>
    <Interaction class1="dreiding-O" type2="H__HB" class3="dreiding-F" depth="16.736" distance="0.275" power="4" innerCutoff="0.6" outerCutoff="0.65"/>
    <Interaction class1="dreiding-F" type2="H__HB" class3="dreiding-N" depth="16.736" distance="0.275" power="4" innerCutoff="0.6" outerCutoff="0.65"/>
    <Interaction class1="dreiding-F" type2="H__HB" class3="dreiding-O" depth="16.736" distance="0.275" power="4" innerCutoff="0.6" outerCutoff="0.65"/>
    <Interaction class1="dreiding-F" type2="H__HB" class3="dreiding-F" depth="16.736" distance="0.275" power="4" innerCutoff="0.6" outerCutoff="0.65"/>
  </DreidingHbondForce>
</ForceField>
