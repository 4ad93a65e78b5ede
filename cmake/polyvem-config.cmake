# find_package(polyvem) gives the library polyvem::polyvem and, if it was built, the program polyvem::program.
include(CMakeFindDependencyMacro)
find_dependency(fmt)
include(${CMAKE_CURRENT_LIST_DIR}/polyvem-targets.cmake)
