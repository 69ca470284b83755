%{
#include "dreiding/AmoebaForce.h"
#include "dreiding/HippoForce.h"
%}

// Array fields are read as tuples and set from any sequence.
%include <std_array.i>
%naturalvar std::array<double, 3>;
%naturalvar std::array<double, 6>;
%naturalvar std::array<int, 3>;
%naturalvar std::vector<double>;
%template() std::array<double, 3>;
%template() std::array<double, 6>;
%template() std::array<int, 3>;

%ignore OpenMMDreiding::PolarizableParameters;
%ignore OpenMMDreiding::PolarizableForce::getParameters;
// The Python classes take the fields as arguments, so the methods that take structs are private.
%rename("_%s", regextarget=1, fullname=1) "OpenMMDreiding::(Polarizable|Amoeba)Force::((add|get|set)(Particle|Exception|Flux|Type|TypePair|Options|TermOptions|TermOptionsInContext)|compute.*)$";

DREIDING_FORCE(AmoebaForce)
DREIDING_FORCE(HippoForce)
%include "dreiding/PolarizableParameters.h"
%include "dreiding/PolarizableForce.h"
%include "dreiding/AmoebaForce.h"
%include "dreiding/HippoForce.h"
