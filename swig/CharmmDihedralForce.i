%{
#include "dreiding/CharmmDihedralForce.h"
%}

%feature("flatnested") OpenMMDreiding::CharmmDihedralForce::Energies;
%rename(CharmmDihedralEnergies) OpenMMDreiding::CharmmDihedralForce::Energies;

%extend OpenMMDreiding::CharmmDihedralForce {
    /** The columns: two types, sigma and epsilon. */
    void _setTypePairs(PyObject* columns) {
        const Columns all(columns, 4);
        const double* c[] = {all[0], all[1], all[2], all[3]};
        for (size_t i = 0, count = all.length(); i < count; i++)
            $self->setTypePairParameters(int(c[0][i]), int(c[1][i]), c[2][i], c[3][i]);
    }
}

%include <typemaps.i>
%apply int& OUTPUT { int& };
%apply double& OUTPUT { double& };
DREIDING_FORCE(CharmmDihedralForce)
%include "dreiding/CharmmDihedralForce.h"
%clear int&, double&;
