%{
#include "dreiding/internal/valence/ValenceForce.h"
%}

DREIDING_FORCE(ValenceForce)
%include "dreiding/internal/valence/ValenceForce.h"
