%{
#include "dreiding/DreidingHbondForce.h"
%}

%feature("flatnested") OpenMMDreiding::DreidingHbondForce::Interaction;
%feature("flatnested") OpenMMDreiding::DreidingHbondForce::BondList;
%rename(HbondInteraction) OpenMMDreiding::DreidingHbondForce::Interaction;
%rename(HbondList) OpenMMDreiding::DreidingHbondForce::BondList;
// Vector members are copied to tuples, which outlive their struct.
%typemap(out) std::vector<int>*, std::vector<double>* { $result = swig::from(*$1); }
%rename(_addInteraction) OpenMMDreiding::DreidingHbondForce::addInteraction;
%rename(_getInteraction) OpenMMDreiding::DreidingHbondForce::getInteraction;
%rename(_setInteraction) OpenMMDreiding::DreidingHbondForce::setInteraction;

%include <typemaps.i>
%apply int& OUTPUT { int& };
%apply double& OUTPUT { double& };
DREIDING_FORCE(DreidingHbondForce)
%include "dreiding/DreidingHbondForce.h"
%clear int&, double&;
