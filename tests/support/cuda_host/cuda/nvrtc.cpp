// The "PTX" of this NVRTC is the source itself. The executor compiles it at its first launch.
#include <cstring>
#include <string>

namespace {

constexpr int SUCCESS = 0;

template <class T> int give(T* out, T value) {
    *out = value;
    return SUCCESS;
}

} // namespace

extern "C" {

int nvrtcGetNumSupportedArchs(int* count) {
    return give(count, 1);
}
int nvrtcGetSupportedArchs(int* architectures) {
    return give(architectures, 75);
}
const char* nvrtcGetErrorString(int) {
    return "NVRTC_SUCCESS";
}

int nvrtcCreateProgram(std::string** program, const char* source, const char*, int,
                       const char* const*, const char* const*) {
    return give(program, new std::string(source));
}

int nvrtcDestroyProgram(std::string** program) {
    delete *program;
    return give<std::string*>(program, nullptr);
}

int nvrtcCompileProgram(std::string*, int, const char* const*) {
    return SUCCESS;
}
int nvrtcGetProgramLogSize(std::string*, size_t* size) {
    return give<size_t>(size, 1);
}
int nvrtcGetProgramLog(std::string*, char* log) {
    return give(log, '\0');
}
int nvrtcGetPTXSize(std::string* program, size_t* size) {
    return give(size, program->size() + 1);
}

int nvrtcGetPTX(std::string* program, char* text) {
    std::strcpy(text, program->c_str());
    return SUCCESS;
}
}
