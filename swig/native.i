// The raw C++ classes, in OpenMM's units. Python subclasses add units, types and documentation.
%module native

%include <std_string.i>
%include <std_vector.i>
%import(module="openmm.openmm") "OpenMM.i"

%{
#include "dreiding/PluginForce.h"
#include "openmm/Context.h"
#include "openmm/Force.h"
#include "openmm/OpenMMException.h"
#include "openmm/System.h"
#include <dlfcn.h>

static void raiseOpenMMException(const char* message) {
    PyObject* openmm = PyImport_ImportModule("openmm");
    PyObject* type = PyObject_GetAttrString(openmm, "OpenMMException");
    PyErr_SetString(type, message);
    Py_DECREF(type);
    Py_DECREF(openmm);
}
%}

%template() std::vector<double>;
%template() std::vector<int>;

%exception {
    try {
        $action
    } catch (const std::exception& error) {
        raiseOpenMMException(error.what());
        SWIG_fail;
    }
}

%inline %{
/** Opens a platform's library and registers its kernels. */
void registerKernelModule(const std::string& path) {
    void* module = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
    if (!module)
        throw OpenMM::OpenMMException(dlerror());
    reinterpret_cast<void (*)()>(dlsym(module, "dreidingRegisterKernels"))();
}
%}

// Goes before a Force's declaration. Adds the downcast behind cast() and isinstance().
%define DREIDING_FORCE(Name)
%extend OpenMMDreiding::Name {
    static OpenMMDreiding::Name* _downcast(OpenMM::Force& force) {
        return dynamic_cast<OpenMMDreiding::Name*>(&force);
    }
}
%enddef

%include "Columns.i"
%include "dreiding/PluginForce.h"

// One file for each Force.
%include "DreidingHbondForce.i"
%include "LJCoulombForce.i"
%include "CharmmDihedralForce.i"
%include "PolarizableForces.i"
%include "ValenceForce.i"
