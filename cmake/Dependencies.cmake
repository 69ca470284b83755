# Finds Python, the OpenMM that it imports, and the folders where PyPI puts GPU headers.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(Threads REQUIRED)

function(ask_python variable code)
  execute_process(COMMAND "${Python_EXECUTABLE}" -c "${code}" OUTPUT_VARIABLE answer
                  OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  set(${variable} "${answer}" PARENT_SCOPE)
endfunction()

ask_python(OPENMM_VERSION "from openmm import version; print(version.short_version)")
ask_python(OPENMM_LIBRARY_DIR "from openmm import version; print(version.openmm_library_path)")
ask_python(PYTHON_PATH "import sys; print(';'.join(p for p in sys.path if p))")
ask_python(PYTHON_PREFIX "import sys; print(sys.prefix)")

# Nothing is cached, because pip builds in a new temporary environment each time.
get_filename_component(OPENMM_INCLUDE_DIR "${OPENMM_LIBRARY_DIR}/../include" ABSOLUTE)
set(OPENMM_LIBRARY "${OPENMM_LIBRARY_DIR}/libOpenMM${CMAKE_SHARED_LIBRARY_SUFFIX}")
if(NOT EXISTS "${OPENMM_INCLUDE_DIR}/OpenMM.h")
  message(FATAL_ERROR "OpenMM's headers are not in ${OPENMM_INCLUDE_DIR}")
endif()

set(GPU_HEADER_HINTS "${PYTHON_PREFIX}/include")
foreach(folder IN LISTS PYTHON_PATH)
  file(GLOB found "${folder}/nvidia/*/include")
  list(APPEND GPU_HEADER_HINTS ${found})
endforeach()
