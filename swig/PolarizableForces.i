%{
#include "dreiding/AmoebaForce.h"
#include "dreiding/HippoForce.h"
%}

// Array fields are read as tuples and set from any sequence.
%include <std_array.i>
%naturalvar std::array<double, 3>;
%naturalvar std::array<double, 6>;
%naturalvar std::array<int, 3>;
%naturalvar OpenMMDreiding::PolarizableOptions::extrapolationCoefficients;
%template() std::array<double, 3>;
%template() std::array<double, 6>;
%template() std::array<int, 3>;

%ignore OpenMMDreiding::PolarizableParameters;
%ignore OpenMMDreiding::PolarizableForce::getParameters;
// The Python classes take the fields as arguments, so the methods that take structs are private.
%define DREIDING_PRIVATE(Class, method)
%rename(_ ## method) OpenMMDreiding::Class::method;
%enddef
%define DREIDING_PRIVATE_TABLE(Class, Item)
DREIDING_PRIVATE(Class, add ## Item)
DREIDING_PRIVATE(Class, get ## Item)
DREIDING_PRIVATE(Class, set ## Item)
%enddef
DREIDING_PRIVATE_TABLE(PolarizableForce, Particle)
DREIDING_PRIVATE_TABLE(PolarizableForce, Exception)
DREIDING_PRIVATE_TABLE(PolarizableForce, Flux)
DREIDING_PRIVATE_TABLE(AmoebaForce, Type)
DREIDING_PRIVATE_TABLE(AmoebaForce, TypePair)
DREIDING_PRIVATE(PolarizableForce, getOptions)
DREIDING_PRIVATE(PolarizableForce, setOptions)
DREIDING_PRIVATE(PolarizableForce, getTermOptions)
DREIDING_PRIVATE(PolarizableForce, setTermOptions)
DREIDING_PRIVATE(PolarizableForce, getTermOptionsInContext)
DREIDING_PRIVATE(PolarizableForce, computeTermEnergies)
DREIDING_PRIVATE(PolarizableForce, computeInducedDipoles)
DREIDING_PRIVATE(PolarizableForce, computeLabMultipoles)

DREIDING_FORCE(AmoebaForce)
DREIDING_FORCE(HippoForce)
%include "dreiding/PolarizableForm.h"
%include "dreiding/PolarizableParameters.h"
%include "dreiding/PolarizableForce.h"
%include "dreiding/AmoebaForce.h"
%include "dreiding/HippoForce.h"
