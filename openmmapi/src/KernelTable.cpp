#include "dreiding/internal/KernelTable.h"
#include "openmm/internal/ContextImpl.h"

using namespace OpenMM;

namespace OpenMMDreiding {
namespace {

class SingleKernelFactory : public KernelFactory {
public:
    explicit SingleKernelFactory(KernelMaker make) : make(make) {}

    KernelImpl* createKernelImpl(std::string name, const Platform& platform,
                                 ContextImpl& context) const override {
        return make(name, platform, context);
    }

private:
    KernelMaker make;
};

KernelTable referenceKernels;

} // namespace

void registerKernels(const std::string& platformName, const KernelTable& table) {
    if (platformName == "Reference")
        referenceKernels = table;
    Platform& platform = Platform::getPlatformByName(platformName);
    for (const auto& [name, make] : table)
        platform.registerKernelFactory(name, new SingleKernelFactory(make));
}

KernelImpl* makeReferenceKernel(const std::string& name, ContextImpl& context) {
    return referenceKernels.at(name)(name, context.getPlatform(), context);
}

} // namespace OpenMMDreiding
