# The kernels are built once for each instruction set; the loader picks one at run time.
set(flags_baseline "")
set(instruction_sets baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(flags_baseline -msse4.1)
  set(flags_avx2 -mavx2 -mfma -mbmi -mbmi2 -mpopcnt -mtune=haswell -mprefer-vector-width=256)
  set(flags_avx512 ${flags_avx2} -mavx512f -mavx512dq -mavx512bw -mavx512vl -mtune=skylake-avx512
                   -mprefer-vector-width=512)
  list(APPEND instruction_sets avx2 avx512)
endif()
if(DEFINED ENV{OPENMM_DREIDING_SIMD_BUILD})
  string(REPLACE "," ";" instruction_sets "$ENV{OPENMM_DREIDING_SIMD_BUILD}")
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/cpu/loader/[^/]*$")
# These share long headers, so they are compiled as one file. Their formulas pass structs of dozens
# of vectors, which must dissolve into registers.
file(GLOB polarizable CONFIGURE_DEPENDS polarizable/*.cpp)
list(REMOVE_ITEM sources ${polarizable})
list(TRANSFORM polarizable REPLACE ".*/(.+)" "#include \"polarizable/\\1\"\n")
string(JOIN "" polarizable ${polarizable})
set(joined "${CMAKE_CURRENT_BINARY_DIR}/Polarizable.cpp")
file(CONFIGURE OUTPUT "${joined}" CONTENT "${polarizable}")
set_source_files_properties("${joined}" PROPERTIES SKIP_PRECOMPILE_HEADERS ON COMPILE_OPTIONS
  "-fno-signed-zeros;$<$<CXX_COMPILER_ID:GNU>:--param=sra-max-scalarization-size-Ospeed=4096>")
list(APPEND sources "${joined}")

foreach(set IN LISTS instruction_sets)
  set(target OpenMMDreidingCPU_${set})
  add_kernel_module(${target} ${sources})
  target_compile_options(${target} PRIVATE ${flags_${set}} -Wno-psabi -ffp-contract=fast -fno-trapping-math)
  target_include_directories(${target} PRIVATE . ../reference)
  target_include_directories(${target} SYSTEM PRIVATE "${OPENMM_INCLUDE_DIR}/openmm/cpu")
  target_link_libraries(${target} PRIVATE Threads::Threads)
  link_openmm_platform(${target} CPU)
endforeach()

file(GLOB loader_sources CONFIGURE_DEPENDS loader/*.cpp)
add_kernel_module(OpenMMDreidingCPU ${loader_sources})
target_link_libraries(OpenMMDreidingCPU PRIVATE ${CMAKE_DL_LIBS})
link_openmm_platform(OpenMMDreidingCPU CPU)

# Instrumented, the tile loops take many minutes to compile with the options below.
if(DREIDING_SANITIZE)
  return()
endif()

# GCC stops inlining halfway down the tile loops, and then passes their vectors through memory.
set_source_files_properties(hbond/HbondTiles.cpp ljcoulomb/DirectTiles.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON
                            COMPILE_OPTIONS "$<$<CXX_COMPILER_ID:GNU>:-finline-limit=20000;--param=sra-max-scalarization-size-Ospeed=4096>")
# With 16 registers, the pair loop gains a tenth from scheduling before they are allocated.
set_property(SOURCE ljcoulomb/DirectTiles.cpp APPEND PROPERTY COMPILE_OPTIONS
  "$<$<AND:$<CXX_COMPILER_ID:GNU>,$<NOT:$<STREQUAL:$<TARGET_PROPERTY:NAME>,OpenMMDreidingCPU_avx512>>>:-fschedule-insns;-fsched-pressure>")
