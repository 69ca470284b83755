find_program(swig swig HINTS "${PYTHON_PREFIX}/bin" REQUIRED NO_CACHE)
file(GLOB interfaces CONFIGURE_DEPENDS *.i)
file(GLOB public_headers CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/openmmapi/include/dreiding/*.h")
set(wrapper "${CMAKE_CURRENT_BINARY_DIR}/native.cpp")
file(MAKE_DIRECTORY "${DREIDING_OUTPUT_DIR}")
add_custom_command(
  OUTPUT "${wrapper}" "${DREIDING_OUTPUT_DIR}/native.py"
  COMMAND "${swig}" -python -c++ "-I${PROJECT_SOURCE_DIR}/openmmapi/include"
          -outdir "${DREIDING_OUTPUT_DIR}" -o "${wrapper}" "${CMAKE_CURRENT_SOURCE_DIR}/native.i"
  DEPENDS ${interfaces} ${public_headers}
          "${PROJECT_SOURCE_DIR}/openmmapi/include/dreiding/internal/ValenceForce.h"
  VERBATIM)

Python_add_library(_native MODULE WITH_SOABI "${wrapper}")
target_link_libraries(_native PRIVATE OpenMMDreiding ${CMAKE_DL_LIBS})
# Generated glue: its warnings are not ours, and optimizing it only slows the build.
target_compile_options(_native PRIVATE -w -O0)

file(CONFIGURE OUTPUT "${DREIDING_OUTPUT_DIR}/__init__.py" CONTENT "OPENMM_VERSION = \"${OPENMM_VERSION}\"\n")
