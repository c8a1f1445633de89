# The libraries that Pierce links with. The installed package includes this file too.

# Stops with the name of the Debian package unless the variable `found` is true.
function(pierce_require found package)
  if(NOT ${found})
    message(FATAL_ERROR "Pierce needs a library that was not found. On Debian or Ubuntu, run:\n"
                        "  apt-get install ${package}")
  endif()
endfunction()

find_package(PkgConfig QUIET)
pierce_require(PKG_CONFIG_FOUND pkg-config)
find_package(ZLIB QUIET)
pierce_require(ZLIB_FOUND zlib1g-dev)
find_package(fmt QUIET)
pierce_require(fmt_FOUND libfmt-dev)
find_package(TBB QUIET)
pierce_require(TBB_FOUND libtbb-dev)
pkg_check_modules(PierceClp QUIET IMPORTED_TARGET GLOBAL clp)
pierce_require(PierceClp_FOUND coinor-libclp-dev)
# cutting/lp/clp enters Clp below its documented interface.
if(NOT PierceClp_VERSION MATCHES "^1\\.17\\.")
  message(FATAL_ERROR "Pierce needs Clp 1.17, but found ${PierceClp_VERSION}")
endif()
pkg_check_modules(PierceBlas QUIET IMPORTED_TARGET GLOBAL openblas)
pierce_require(PierceBlas_FOUND libopenblas-dev)

if(NOT TARGET pierce::cholmod)
  find_library(PIERCE_CHOLMOD_LIBRARY cholmod)
  find_path(PIERCE_CHOLMOD_INCLUDE cholmod.h PATH_SUFFIXES suitesparse)
  pierce_require(PIERCE_CHOLMOD_LIBRARY libsuitesparse-dev)
  pierce_require(PIERCE_CHOLMOD_INCLUDE libsuitesparse-dev)
  add_library(pierce::cholmod UNKNOWN IMPORTED GLOBAL)
  set_target_properties(pierce::cholmod PROPERTIES
    IMPORTED_LOCATION ${PIERCE_CHOLMOD_LIBRARY}
    INTERFACE_INCLUDE_DIRECTORIES ${PIERCE_CHOLMOD_INCLUDE})
endif()
