#pragma once

#include <cstddef>
#include <string>

namespace executor {

/// One request of the host. The texts must outlive the log. __init__.py describes the fields.
struct LogEntry {
    const char* kind;
    const char* name = "";
    int stream = -1;
    size_t size = 0;
    bool waits = false;
};

void note(const LogEntry& entry);

/// The entries since the last call, one to a line, with tabs between their fields.
std::string takeLog();

} // namespace executor
