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

// One call sets every field: wildcards over many types make hundreds of thousands of these.
%extend OpenMMDreiding::DreidingHbondForce::Interaction {
    static OpenMMDreiding::DreidingHbondForce::Interaction
    of(int donorType, int acceptorType, int hydrogenType, int form, int power, double depth,
       double distance, double alpha, double innerCutoff, double outerCutoff, double angleCutoff,
       double angleOffset) {
        return {donorType, acceptorType, hydrogenType, form, depth, distance, alpha, power,
                innerCutoff, outerCutoff, angleCutoff, angleOffset};
    }
}

%include <typemaps.i>
%apply int& OUTPUT { int& };
%apply double& OUTPUT { double& };
DREIDING_FORCE(DreidingHbondForce)
%include "dreiding/DreidingHbondForce.h"
%clear int&, double&;
