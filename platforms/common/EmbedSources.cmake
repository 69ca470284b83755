# Run as a script: writes the device sources into OUTPUT as C++ strings, by relative path. They are
# the .cc files under KERNELS and the .inc files under FORMULAS, which the host includes too.
set(entries "")
macro(embed folder extension)
  file(GLOB_RECURSE files RELATIVE "${folder}" "${folder}/*.${extension}")
  foreach(name IN LISTS files)
    file(READ "${folder}/${name}" text)
    string(APPEND entries "{\"${name}\", R\"SOURCE(${text})SOURCE\"},\n")
  endforeach()
endmacro()
embed("${KERNELS}" cc)
embed("${FORMULAS}" inc)
file(WRITE "${OUTPUT}" "#include <map>
#include <string>
namespace OpenMMDreiding {
const std::map<std::string, const char*>& deviceSources() {
static const std::map<std::string, const char*> sources = {
${entries}};
return sources;
}
}
")
