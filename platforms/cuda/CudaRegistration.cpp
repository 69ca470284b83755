#include "CommonKernelTable.h"

namespace OpenMMDreiding {

DREIDING_ENTRY_POINT void dreidingRegisterKernels() {
    registerKernels("CUDA", commonKernelTable());
}

} // namespace OpenMMDreiding
