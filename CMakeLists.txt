cmake_minimum_required(VERSION 3.18...3.31)
project(critplane LANGUAGES NONE)

option(REQUIRE_FORTRAN "Fail, rather than install the fatigue side alone, without a compiler" OFF)

# sources.txt lists the UMAT's files in dependency order, for this build and for the single file.
file(STRINGS umat/sources.txt umat_sources)
list(TRANSFORM umat_sources PREPEND "${PROJECT_SOURCE_DIR}/umat/")

# Solvers compile the UMAT themselves, so its source is installed with or without a compiler.
install(FILES ${umat_sources} umat/sources.txt umat/calculix/xit.f90 DESTINATION critplane/_shipped)
install(DIRECTORY umat/user DESTINATION critplane/_shipped)
install(PROGRAMS scripts/build_ccx.sh DESTINATION critplane/_shipped)

# A macro, so that return() ends this file.
macro(go_without_umat reason)
  if(REQUIRE_FORTRAN)
    message(FATAL_ERROR "${reason}")
  endif()
  message(WARNING "${reason} Installing without simulate().")
  # pip hides warnings, so simulate() gives the reason again.
  file(WRITE "${PROJECT_BINARY_DIR}/why_no_umat.txt" "${reason}")
  install(FILES "${PROJECT_BINARY_DIR}/why_no_umat.txt" DESTINATION critplane/_shipped)
  return()
endmacro()

# check_language configures a trial project, so a compiler that is found but broken counts as none.
include(CheckLanguage)
check_language(Fortran)
check_language(C)
find_package(Python COMPONENTS Interpreter Development.Module)
if(NOT CMAKE_Fortran_COMPILER)
  go_without_umat("No working Fortran compiler was found.")
elseif(NOT CMAKE_C_COMPILER)
  go_without_umat("No working C compiler was found.")
elseif(NOT Python_Development.Module_FOUND)
  go_without_umat("Python's headers were not found.")
endif()
enable_language(C Fortran)

# Local arrays go on the stack, so that threads share nothing. Intel's default arithmetic reorders sums, which
# Abaqus's flags forbid too. On Windows it must also be told to name routines as f2py expects.
if(CMAKE_Fortran_COMPILER_ID STREQUAL "GNU")
  string(APPEND CMAKE_Fortran_FLAGS " -frecursive -fstack-arrays")
elseif(CMAKE_Fortran_COMPILER_ID MATCHES "^Intel" AND WIN32)
  string(APPEND CMAKE_Fortran_FLAGS " /recursive /fp:precise /names:lowercase /assume:underscore")
elseif(CMAKE_Fortran_COMPILER_ID MATCHES "^Intel")
  string(APPEND CMAKE_Fortran_FLAGS " -recursive -fp-model=precise")
  # Its runtime is on no system path, so the extension would load only in a shell that is set up for oneAPI.
  add_link_options(-static-intel)
endif()

# Two compilers that each work alone may yet differ in their object files, or in how they name routines.
set(pair "${PROJECT_BINARY_DIR}/pair")
file(WRITE "${pair}/caller.f90" "program caller\n  call callee()\nend program\n")
file(WRITE "${pair}/callee.c" "void callee_(void) {}\n")
try_compile(can_link "${pair}" SOURCES "${pair}/caller.f90" "${pair}/callee.c" OUTPUT_VARIABLE link_log)
if(NOT can_link)
  message(STATUS "${link_log}")
  go_without_umat("Code from ${CMAKE_Fortran_COMPILER} does not link with code from ${CMAKE_C_COMPILER}.")
endif()

execute_process(
  COMMAND "${Python_EXECUTABLE}" -c
          "import numpy.f2py; print(numpy.get_include(), numpy.f2py.get_include(), sep=';', end='')"
  OUTPUT_VARIABLE numpy_includes)
list(GET numpy_includes 1 f2py_include)

set(bridge "${PROJECT_SOURCE_DIR}/umat/python")
set(shims f90wrap_api.f90 f90wrap_toplevel.f90)
add_custom_command(
  OUTPUT _umatmodule.c _umat_wrapped.py ${shims}
  COMMAND Python::Interpreter -m f90wrap.scripts.main "${bridge}/api.f90"
          "${PROJECT_SOURCE_DIR}/umat/umat.f90" -k "${bridge}/kind_map" -m _umat_wrapped
          --f90-mod-name critplane._umat
  COMMAND Python::Interpreter "${PROJECT_SOURCE_DIR}/scripts/nogil.py" ${shims}
  COMMAND Python::Interpreter -m numpy.f2py -m _umat ${shims} --lower --quiet
  DEPENDS "${bridge}/api.f90" umat/umat.f90 scripts/nogil.py
  VERBATIM)

python_add_library(
  _umat MODULE WITH_SOABI _umatmodule.c "${f2py_include}/fortranobject.c" ${shims} ${umat_sources}
  "${bridge}/linear.f90" "${bridge}/mixed_control.f90" "${bridge}/load_line.f90" "${bridge}/driver.f90"
  "${bridge}/api.f90" "${bridge}/xit.f90")
target_include_directories(_umat PRIVATE ${numpy_includes})

# Inlining across the small modules matters: the single file for the solvers has it by nature. It takes C and
# Fortran from one GCC. Another vendor's linker drops the C without a word, and another release's refuses it.
if(CMAKE_C_COMPILER_ID STREQUAL "GNU" AND CMAKE_Fortran_COMPILER_ID STREQUAL "GNU"
   AND CMAKE_C_COMPILER_VERSION VERSION_EQUAL CMAKE_Fortran_COMPILER_VERSION)
  include(CheckIPOSupported)
  check_ipo_supported(RESULT can_inline_across_files LANGUAGES C Fortran)
  set_target_properties(_umat PROPERTIES INTERPROCEDURAL_OPTIMIZATION ${can_inline_across_files})
endif()

install(TARGETS _umat DESTINATION critplane)
install(FILES "${PROJECT_BINARY_DIR}/_umat_wrapped.py" DESTINATION critplane)
