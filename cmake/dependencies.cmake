# Everything comes from the system; `./dev` lists the Debian packages.

# For the libraries that ship no CMake package.
function(polyvem_find_plain target header library)
  find_path(${target}_INCLUDE_DIR ${header} PATH_SUFFIXES ${ARGN} REQUIRED)
  find_library(${target}_LIBRARY ${library} REQUIRED)
  add_library(polyvem_deps::${target} UNKNOWN IMPORTED)
  set_target_properties(polyvem_deps::${target} PROPERTIES
    IMPORTED_LOCATION ${${target}_LIBRARY}
    INTERFACE_INCLUDE_DIRECTORIES ${${target}_INCLUDE_DIR})
endfunction()

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(FastFloat REQUIRED)
find_package(fmt REQUIRED GLOBAL)
find_package(hwy REQUIRED)
find_package(LibLZMA REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(pugixml REQUIRED)
find_package(TBB REQUIRED)
find_package(yaml-cpp REQUIRED)
find_package(ZLIB REQUIRED)
string(TOLOWER ${POLYVEM_HYPRE} hypre_folder)
polyvem_find_plain(${POLYVEM_HYPRE} HYPRE.h ${POLYVEM_HYPRE} ${hypre_folder})
polyvem_find_plain(LZ4 lz4.h lz4)
polyvem_find_plain(MATIO matio.h matio)
polyvem_find_plain(METIS metis.h metis)
polyvem_find_plain(MUMPS dmumps_c.h dmumps)
polyvem_find_plain(VORO voro++/voro++.hh voro++)

# MUMPS is loaded when a run first needs it, since linking it would slow down every start.
file(REAL_PATH ${MUMPS_LIBRARY} mumps_file)
cmake_path(GET mumps_file FILENAME mumps_name)
set_source_files_properties(stages/numerics/solvers/mumps.cpp PROPERTIES
  COMPILE_DEFINITIONS POLYVEM_MUMPS_LIBRARY="${mumps_file}")
add_library(polyvem_deps::MUMPS_headers INTERFACE IMPORTED)
target_include_directories(polyvem_deps::MUMPS_headers INTERFACE ${MUMPS_INCLUDE_DIR})

set(POLYVEM_PRIVATE_LIBRARIES
  Eigen3::Eigen FastFloat::fast_float hwy::hwy LibLZMA::LibLZMA MPI::MPI_CXX nlohmann_json::nlohmann_json
  pugixml::pugixml TBB::tbb yaml-cpp ZLIB::ZLIB ${CMAKE_DL_LIBS}
  polyvem_deps::${POLYVEM_HYPRE} polyvem_deps::LZ4 polyvem_deps::MATIO polyvem_deps::METIS
  polyvem_deps::MUMPS_headers polyvem_deps::VORO)
