// The OpenMM types that cross the boundary. SWIG matches them to openmm's own by name.
namespace OpenMM {
class Context;
class System;
%nodefaultctor Force;
class Force {
public:
    virtual ~Force();
};
}
