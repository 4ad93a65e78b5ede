# Headers cost more to compile and to lint than most files do. So a large folder is one translation unit, and the small
# folders of one subject, such as stages/spaces, share one.
function(polyvem_unity_group target source result)
  get_filename_component(group ${source} DIRECTORY)
  file(GLOB neighbours ${group}/*.cpp)
  list(LENGTH neighbours size)
  if(target STREQUAL polyvem_tests AND group MATCHES "^framework")
    set(group framework)
  elseif(target STREQUAL polyvem_tests OR (size LESS 8 AND NOT group MATCHES "numerics/(analysis|elasticity|modes|multigrid|results|two_level)"))
    string(REGEX REPLACE "^(stages/[^/]+)/.*" "\\1" group ${group})
  endif()
  string(MAKE_C_IDENTIFIER "in_${group}" group)
  set(${result} ${group} PARENT_SCOPE)
endfunction()

# Gives a target every .cpp file below some folders, and the project's compiler settings. There is no list of
# sources: a new file is found at the next build.
function(polyvem_add_folders target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "EXCLUDE" "")
  list(TRANSFORM arg_UNPARSED_ARGUMENTS APPEND "/*.cpp" OUTPUT_VARIABLE patterns)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${patterns})
  if(arg_EXCLUDE)
    list(FILTER sources EXCLUDE REGEX ${arg_EXCLUDE})
  endif()
  target_sources(${target} PRIVATE ${sources})

  set_target_properties(${target} PROPERTIES UNITY_BUILD ${POLYVEM_UNITY} UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS sources)
    # Highway includes a *_simd.cpp file once for each instruction set, so it has to stand alone.
    if(NOT source MATCHES "(_simd|main)\\.cpp$")
      polyvem_unity_group(${target} ${source} group)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
  polyvem_compiler_settings(${target})
endfunction()

function(polyvem_compiler_settings target)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers -fno-math-errno -fno-semantic-interposition
    -fmacro-prefix-map=${PROJECT_SOURCE_DIR}/=
    $<$<BOOL:${POLYVEM_WERROR}>:-Werror>)
  # GCC 12 reports overlaps in std::string that cannot happen (GCC bug 105329).
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
  # GCC then collects its garbage less often, which shortens the compiling of a large unit.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=524288>)
  # Dispatch between AVX-512, AVX2, NEON and plain code; the sets in between only cost compile time.
  target_compile_definitions(${target} PRIVATE
    "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
  # A project that embeds polyvem and names no build type still gets fast stages.
  target_compile_options(${target} PRIVATE $<$<CONFIG:>:-O3 -DNDEBUG>)
  if(POLYVEM_SANITIZE)
    target_compile_options(${target} PRIVATE
      -fsanitize=${POLYVEM_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
    target_link_options(${target} PRIVATE -fsanitize=${POLYVEM_SANITIZE})
  endif()
endfunction()
