%{
#include "dreiding/LJCoulombForce.h"
%}

%feature("flatnested") OpenMMDreiding::LJCoulombForce::TypePair;
%feature("flatnested") OpenMMDreiding::LJCoulombForce::Energies;
%rename(LJTypePair) OpenMMDreiding::LJCoulombForce::TypePair;
%rename(LJCoulombEnergies) OpenMMDreiding::LJCoulombForce::Energies;
%rename(_setTypePair) OpenMMDreiding::LJCoulombForce::setTypePair;
%rename(_getTypePair) OpenMMDreiding::LJCoulombForce::getTypePair;
%rename(_getExceptionPairs) OpenMMDreiding::LJCoulombForce::getExceptionPairs;
%rename(_getExceptionLJScales) OpenMMDreiding::LJCoulombForce::getExceptionLJScales;
%rename(_getExceptionCoulombScales) OpenMMDreiding::LJCoulombForce::getExceptionCoulombScales;

%include <typemaps.i>
%apply int& OUTPUT { int& };
%apply double& OUTPUT { double& };
DREIDING_FORCE(LJCoulombForce)
%include "dreiding/LJCoulombForce.h"
%clear int&, double&;
