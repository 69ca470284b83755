#pragma once

#include <stdexcept>
#include <string>

namespace executor {

/// The numbers are those of CUDA's driver.
enum class Status {
    Success = 0,
    InvalidValue = 1,
    OutOfMemory = 2,
    InvalidDevice = 101,
    InvalidContext = 201,
    InvalidSource = 300,
    FileNotFound = 301,
    InvalidHandle = 400,
    NotFound = 500,
    LaunchFailed = 719
};

struct Failure : std::runtime_error {
    Failure(Status status, const std::string& reason) : runtime_error(reason), status(status) {}
    Status status;
};

} // namespace executor
