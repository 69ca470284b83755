// The part of cuFFT that OpenMM calls. The names and numbers are those of cufft.h.
#include "../executor/Fft.h"
#include "calls.h"

#include <cstdio>

using namespace cuda;
using std::complex;

namespace {

enum Result { SUCCESS = 0, EXEC_FAILED = 6 };
enum Type { R2C = 0x2a, C2R = 0x2c, C2C = 0x29, D2Z = 0x6a, Z2D = 0x6c, Z2Z = 0x69 };

struct Plan {
    std::shared_ptr<const Fft> fft;
    Type type;
    Context* context;
    Queue* stream = nullptr;
};

auto& plans = *new std::map<int, Plan>;

/// cuFFT has no text for a status, so the reason is printed.
template <class Body> Result callFft(Body body) {
    if (call(body) == Status::Success)
        return SUCCESS;
    std::fprintf(stderr, "CUDA stand-in: cuFFT: %s\n", lastFailure->what());
    return EXEC_FAILED;
}

Plan& planOf(int handle) {
    const auto found = plans.find(handle);
    if (found == plans.end())
        throw Failure(Status::InvalidHandle, "there is no such plan");
    return found->second;
}

template <class T> void requireDeviceArray(const T* array, size_t count) {
    if (memoryAt(array, count * sizeof(T)) != Memory::Device)
        throw Failure(Status::InvalidValue, "a grid is not in device memory");
}

template <class In, class Out>
Result execute(int handle, Type type, const char* name, In* in, Out* out, int sign = 0) {
    constexpr bool realIn = std::is_floating_point_v<In>, realOut = std::is_floating_point_v<Out>;
    return callFft([&] {
        const Plan& plan = planOf(handle);
        if (plan.type != type || plan.context != &currentContext())
            throw Failure(Status::InvalidHandle, "the plan is of another type or context");
        if ((realIn || realOut) && static_cast<void*>(in) == out)
            throw Failure(Status::InvalidValue, "a real transform in place is not supported");
        const auto fft = plan.fft;
        requireDeviceArray(in, realOut ? fft->halfPoints() : fft->points());
        requireDeviceArray(out, realIn ? fft->halfPoints() : fft->points());
        plan.context->submit(queueOf(plan.stream), {"fft", name, 0, fft->points()}, [=] {
            if constexpr (realIn)
                fft->realToComplex(in, out);
            else if constexpr (realOut)
                fft->complexToReal(in, out);
            else
                fft->complexToComplex(in, out, sign);
        });
    });
}

} // namespace

extern "C" {

Result cufftPlan3d(int* handle, int x, int y, int z, Type type) {
    return callFft([&] {
        static int count;
        if (x < 1 || y < 1 || z < 1)
            throw Failure(Status::InvalidValue, "a grid has no points");
        const Plan plan{std::make_shared<Fft>(std::array{x, y, z}), type, &currentContext()};
        plans[*handle = ++count] = plan;
    });
}

Result cufftDestroy(int handle) {
    return callFft([&] { plans.erase(handle); });
}

Result cufftSetStream(int handle, Queue* stream) {
    return callFft([&] { planOf(handle).stream = stream; });
}

Result cufftExecR2C(int plan, float* in, complex<float>* out) {
    return execute(plan, R2C, "R2C", in, out);
}

Result cufftExecD2Z(int plan, double* in, complex<double>* out) {
    return execute(plan, D2Z, "D2Z", in, out);
}

Result cufftExecC2R(int plan, complex<float>* in, float* out) {
    return execute(plan, C2R, "C2R", in, out);
}

Result cufftExecZ2D(int plan, complex<double>* in, double* out) {
    return execute(plan, Z2D, "Z2D", in, out);
}

Result cufftExecC2C(int plan, complex<float>* in, complex<float>* out, int sign) {
    return execute(plan, C2C, "C2C", in, out, sign);
}

Result cufftExecZ2Z(int plan, complex<double>* in, complex<double>* out, int sign) {
    return execute(plan, Z2Z, "Z2Z", in, out, sign);
}
}
