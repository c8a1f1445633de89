# How every target of the project is compiled.

find_package(Eigen3 3.4 QUIET NO_MODULE)
pierce_require(Eigen3_FOUND libeigen3-dev)
find_path(PIERCE_FAST_FLOAT_INCLUDE fast_float/fast_float.h)
pierce_require(PIERCE_FAST_FLOAT_INCLUDE libfast-float-dev)

if(NOT DEFINED CMAKE_UNITY_BUILD_BATCH_SIZE)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 24)
endif()

# Gives `target` the project's flags and access to the private headers, as "folder/file.h".
function(pierce_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_include_directories(${target} SYSTEM PRIVATE ${EIGEN3_INCLUDE_DIRS})
  # Eigen gets a namespace of our own: its inline functions depend on the vector instructions, and
  # the linker must not merge ours with those of a caller that was built with other flags.
  target_compile_definitions(${target} PRIVATE EIGEN_USE_BLAS Eigen=PierceEigen)
  # GCC's own AVX-512 headers trip the warnings of uninitialised values, and joined files the last.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wno-sign-compare -fno-math-errno
    -ffp-contract=fast -fopenmp-simd
    $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized -Wno-uninitialized -Wno-subobject-linkage>)
  # GCC compiles Eigen a sixth faster if it collects its garbage less often.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=1000000>)
  if(PIERCE_NATIVE)
    target_compile_options(${target} PRIVATE -march=native)
  endif()
  target_link_libraries(${target} PRIVATE fmt::fmt PkgConfig::PierceBlas)
endfunction()

# The sources in and below the given subfolders of the current folder.
function(pierce_sources result)
  list(TRANSFORM ARGN APPEND /*.cc)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARGN})
  set(${result} ${sources} PARENT_SCOPE)
endfunction()

# The library pierce::<name>, from all sources in and below the current folder.
function(pierce_library name)
  pierce_sources(sources .)
  add_library(pierce_${name} STATIC ${sources})
  add_library(pierce::${name} ALIAS pierce_${name})
  set_target_properties(pierce_${name} PROPERTIES EXPORT_NAME ${name})
  pierce_configure(pierce_${name})
  set_target_properties(pierce_${name} PROPERTIES UNITY_BUILD ${PIERCE_UNITY})
  target_include_directories(pierce_${name} PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  if(PIERCE_WERROR)
    target_compile_options(pierce_${name} PRIVATE -Werror)
  endif()
endfunction()

# For code around the library, which is not worth the optimiser's time.
function(pierce_configure_program target)
  pierce_configure(${target})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${PIERCE_UNITY} UNITY_BUILD_BATCH_SIZE 0)
  target_compile_definitions(${target} PRIVATE PIERCE_VERSION="${PROJECT_VERSION}")
  target_compile_options(${target} PRIVATE -O1 $<$<BOOL:${PIERCE_WERROR}>:-Werror>)
endfunction()
