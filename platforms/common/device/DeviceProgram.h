#pragma once

#include <map>
#include <string>
#include <vector>

namespace OpenMMDreiding {

/**
 * A device program and the variants in which it may be compiled. Define each one at namespace
 * scope: it then joins the list that the tests compile for CUDA. Sizes and parameters are kernel
 * arguments, never definitions, so that a driver's cache serves every system.
 */
class DeviceProgram {
public:
    using Definitions = std::map<std::string, std::string>;

    /**
     * @param files       .cc files under kernels/ and .inc files under dreiding/internal/, joined
     * in this order after kernels/common.cc and status.cc
     * @param hotKernels  the kernels that must not spill registers in single precision
     * @param variants    the sets of preprocessor definitions that the tests compile. source()
     * accepts any mixture of them.
     */
    DeviceProgram(std::string name, std::vector<std::string> files,
                  std::vector<std::string> hotKernels,
                  std::vector<Definitions> variants = {Definitions()});
    DeviceProgram(const DeviceProgram&) = delete;

    /** The text that is handed to OpenMM's compiler. */
    std::string source(const Definitions& variant) const;

    const std::string name;
    const std::vector<std::string> files, hotKernels;
    const std::vector<Definitions> variants;
};

} // namespace OpenMMDreiding
