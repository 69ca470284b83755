# A library that is opened at run time and exports only its entry points. Keeping the rest local
# stops the dynamic linker from mixing up inline functions built for different instruction sets.
function(add_kernel_module name)
  add_library(${name} MODULE ${ARGN})
  set_target_properties(${name} PROPERTIES CXX_VISIBILITY_PRESET hidden SUFFIX ".so")
  target_link_libraries(${name} PRIVATE OpenMMDreiding)
  if(APPLE)
    target_link_options(${name} PRIVATE "LINKER:-undefined,dynamic_lookup")
  else()
    target_link_options(${name} PRIVATE "LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map")
  endif()
endfunction()

# Links to one of OpenMM's platform libraries, which importing openmm has loaded by then. Only its
# name matters, so an empty library stands in for one that is not installed at build time.
function(link_openmm_platform target platform)
  set(library "${OPENMM_LIBRARY_DIR}/plugins/libOpenMM${platform}${CMAKE_SHARED_LIBRARY_SUFFIX}")
  if(NOT EXISTS "${library}")
    set(library OpenMM${platform})
    file(CONFIGURE OUTPUT empty.cpp CONTENT "")
    add_library(${library} SHARED "${CMAKE_CURRENT_BINARY_DIR}/empty.cpp")
    set_target_properties(${library} PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
  endif()
  target_link_options(${target} PRIVATE "$<$<PLATFORM_ID:Linux>:LINKER:--no-as-needed>")
  target_link_libraries(${target} PRIVATE "${library}")
endfunction()
