%{
#include "dreiding/CharmmDihedralForce.h"
%}

%feature("flatnested") OpenMMDreiding::CharmmDihedralForce::Energies;
%rename(CharmmDihedralEnergies) OpenMMDreiding::CharmmDihedralForce::Energies;

%include <typemaps.i>
%apply int& OUTPUT { int& };
%apply double& OUTPUT { double& };
DREIDING_FORCE(CharmmDihedralForce)
%include "dreiding/CharmmDihedralForce.h"
%clear int&, double&;
