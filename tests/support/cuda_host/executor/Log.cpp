#include "Log.h"

#include <sstream>
#include <vector>

namespace executor {

static auto& entries = *new std::vector<LogEntry>;

void note(const LogEntry& entry) {
    entries.push_back(entry);
}

std::string takeLog() {
    std::ostringstream text;
    text.imbue(std::locale::classic());
    for (const LogEntry& entry : entries)
        text << entry.kind << '\t' << entry.name << '\t' << entry.stream << '\t' << entry.size
             << '\t' << entry.waits << '\n';
    entries.clear();
    return text.str();
}

} // namespace executor
