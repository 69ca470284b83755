#include "dreiding/internal/KernelTable.h"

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

} // namespace

void registerKernels(const std::string& platformName, const KernelTable& table) {
    Platform& platform = Platform::getPlatformByName(platformName);
    for (const auto& [name, make] : table)
        platform.registerKernelFactory(name, new SingleKernelFactory(make));
}

} // namespace OpenMMDreiding
