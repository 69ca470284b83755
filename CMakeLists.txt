cmake_minimum_required(VERSION 3.20)
project(OpenMMDreiding LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_FLAGS_RELEASE "-O2")
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

set(DREIDING_OUTPUT_DIR "${PROJECT_SOURCE_DIR}/openmm_dreiding/_lib" CACHE PATH "Where the libraries go")
set(DREIDING_SANITIZE "" CACHE STRING "Value of -fsanitize=, such as address,undefined")
option(DREIDING_WERROR "Treat compiler warnings as errors" OFF)
option(DREIDING_PRECOMPILE "Precompile the common headers" OFF)

set(CMAKE_LIBRARY_OUTPUT_DIRECTORY "${DREIDING_OUTPUT_DIR}")
# libOpenMM needs no search path: importing openmm has loaded it.
set(CMAKE_BUILD_WITH_INSTALL_RPATH ON)
set(CMAKE_INSTALL_RPATH "$<IF:$<PLATFORM_ID:Darwin>,@loader_path,$ORIGIN>")

# Kernels implement interfaces whose arguments they do not all need.
add_compile_options(-Wall -Wextra -Wno-unused-parameter -fno-math-errno $<$<BOOL:${DREIDING_WERROR}>:-Werror>)
if(DREIDING_SANITIZE)
  add_compile_options(-fsanitize=${DREIDING_SANITIZE} -fno-omit-frame-pointer -g1 -O1)
  add_link_options(-fsanitize=${DREIDING_SANITIZE})
endif()

include(cmake/Dependencies.cmake)
include(cmake/Modules.cmake)

file(GLOB_RECURSE API_SOURCES CONFIGURE_DEPENDS openmmapi/src/*.cpp serialization/*.cpp)
add_library(OpenMMDreiding SHARED ${API_SOURCES})
target_include_directories(OpenMMDreiding PUBLIC openmmapi/include)
target_include_directories(OpenMMDreiding SYSTEM PUBLIC "${OPENMM_INCLUDE_DIR}" "${OPENMM_INCLUDE_DIR}/openmm/reference")
target_link_libraries(OpenMMDreiding PUBLIC "${OPENMM_LIBRARY}")

add_subdirectory(platforms/reference)
add_subdirectory(platforms/cpu)
add_subdirectory(platforms/common)
add_subdirectory(swig)

# Most files are short, so parsing the same headers is much of a full build.
if(DREIDING_PRECOMPILE)
  get_property(cpu_targets DIRECTORY platforms/cpu PROPERTY BUILDSYSTEM_TARGETS)
  list(FILTER cpu_targets INCLUDE REGEX "CPU_")
  foreach(target IN ITEMS OpenMMDreiding OpenMMDreidingReference CommonKernels ${cpu_targets})
    target_precompile_headers(${target} PRIVATE <algorithm> <array> <cmath> <functional> <map> <memory>
                              <optional> <sstream> <string> <vector> <openmm/internal/ContextImpl.h>)
  endforeach()
  foreach(target IN LISTS cpu_targets)
    target_precompile_headers(${target} PRIVATE <complex> platforms/cpu/simd/Simd.h platforms/cpu/parallel/Team.h)
  endforeach()
  target_precompile_headers(CommonKernels PRIVATE <openmm/common/ComputeContext.h>)
endif()
