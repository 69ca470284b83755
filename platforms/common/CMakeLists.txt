# One set of host and device sources serves every GPU platform. A platform whose headers are
# missing is left out.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
set(kernel_folder "${CMAKE_CURRENT_SOURCE_DIR}/kernels")
set(formula_folder "${PROJECT_SOURCE_DIR}/openmmapi/include/dreiding/internal")
file(GLOB_RECURSE device_sources CONFIGURE_DEPENDS "${kernel_folder}/*.cc" "${formula_folder}/*.inc")
add_custom_command(
  OUTPUT DeviceSources.cpp
  COMMAND "${CMAKE_COMMAND}" "-DKERNELS=${kernel_folder}" "-DFORMULAS=${formula_folder}"
          -DOUTPUT=DeviceSources.cpp -P "${CMAKE_CURRENT_SOURCE_DIR}/EmbedSources.cmake"
  DEPENDS ${device_sources} EmbedSources.cmake VERBATIM)
add_library(CommonKernels OBJECT ${sources} DeviceSources.cpp)
set_target_properties(CommonKernels PROPERTIES CXX_VISIBILITY_PRESET hidden)
target_include_directories(CommonKernels PUBLIC .)
target_link_libraries(CommonKernels PUBLIC OpenMMDreiding)

function(add_gpu_platform name folder)
  set(include_dirs "${OPENMM_INCLUDE_DIR}/openmm/${folder}")
  foreach(header IN LISTS ARGN)
    unset(found)
    find_path(found ${header} HINTS ${include_dirs} ${GPU_HEADER_HINTS}
              PATHS /usr/local/cuda/include NO_CACHE)
    if(NOT found)
      message(STATUS "Leaving out the ${name} platform: ${header} was not found")
      return()
    endif()
    list(APPEND include_dirs "${found}")
  endforeach()
  file(GLOB factory CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/platforms/${folder}/*.cpp")
  add_kernel_module(OpenMMDreiding${name} ${factory})
  target_include_directories(OpenMMDreiding${name} SYSTEM PRIVATE ${include_dirs})
  target_link_libraries(OpenMMDreiding${name} PRIVATE CommonKernels)
  link_openmm_platform(OpenMMDreiding${name} ${name})
endfunction()

add_gpu_platform(OpenCL opencl CL/opencl.h)
add_gpu_platform(CUDA cuda cuda.h crt/host_defines.h)
add_gpu_platform(HIP hip HipPlatform.h)
