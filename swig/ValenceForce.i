%{
#include "dreiding/internal/ValenceForce.h"
%}

DREIDING_FORCE(ValenceForce)
%include "dreiding/internal/ValenceForce.h"
