file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_kernel_module(OpenMMDreidingReference ${sources})
target_include_directories(OpenMMDreidingReference PRIVATE .)
