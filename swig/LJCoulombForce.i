%{
#include "dreiding/LJCoulombForce.h"
#include "dreiding/internal/LJCoulombData.h"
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

%extend OpenMMDreiding::LJCoulombForce {
    /** The columns: two types; sigma, epsilon and anything, or a, rho and c; two cutoffs. */
    void _setTypePairs(int form, PyObject* columns) {
        const Columns all(columns, 7);
        const double* c[] = {all[0], all[1], all[2], all[3], all[4], all[5], all[6]};
        for (size_t i = 0, count = all.length(); i < count; i++)
            $self->setTypePair({int(c[0][i]), int(c[1][i]), form, c[2][i], c[3][i], c[2][i], c[3][i],
                                c[4][i], c[5][i], c[6][i]});
    }

    /** The box is its three vectors, one after another. */
    void _checkPmeGrid(const std::vector<double>& box) const {
        OpenMM::Vec3 vectors[3];
        for (int i = 0; i < 9; i++)
            vectors[i / 3][i % 3] = box.at(i);
        OpenMMDreiding::LJCoulombData::checkPmeGrid(*$self, vectors);
    }
}

%include <typemaps.i>
%apply int& OUTPUT { int& };
%apply double& OUTPUT { double& };
DREIDING_FORCE(LJCoulombForce)
%include "dreiding/LJCoulombForce.h"
%clear int&, double&;
