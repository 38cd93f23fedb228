cmake_minimum_required(VERSION 3.18...3.31)
project(critplane LANGUAGES NONE)

option(REQUIRE_FORTRAN "Fail, rather than install the fatigue side alone, without a compiler" OFF)

# sources.txt lists the UMAT's files in dependency order, for this build and for the single file.
file(STRINGS umat/sources.txt umat_sources)
list(TRANSFORM umat_sources PREPEND "${PROJECT_SOURCE_DIR}/umat/")

# Solvers compile the UMAT themselves, so its source is installed with or without a compiler.
install(FILES ${umat_sources} umat/sources.txt umat/calculix/xit.f90 DESTINATION critplane/_shipped)
install(PROGRAMS scripts/build_ccx.sh DESTINATION critplane/_shipped)

# check_language configures a trial project, so a compiler that is found but broken counts as none.
include(CheckLanguage)
check_language(Fortran)
check_language(C)
find_package(Python COMPONENTS Interpreter Development.Module)
if(NOT (CMAKE_Fortran_COMPILER AND CMAKE_C_COMPILER AND Python_Development.Module_FOUND))
  set(lack "The UMAT needs working Fortran and C compilers, and Python's headers.")
  if(REQUIRE_FORTRAN)
    message(FATAL_ERROR "${lack}")
  endif()
  message(WARNING "${lack} Installing without simulate().")
  return()
endif()
enable_language(C Fortran)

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
  "${bridge}/linear.f90" "${bridge}/mixed_control.f90" "${bridge}/driver.f90" "${bridge}/api.f90" "${bridge}/xit.f90")
target_include_directories(_umat PRIVATE ${numpy_includes})
# Local arrays go on the stack, so that threads share nothing.
target_compile_options(
  _umat PRIVATE "$<$<COMPILE_LANG_AND_ID:Fortran,GNU>:-frecursive;-fstack-arrays>")

# Inlining across the small modules matters: the single file for the solvers has it by nature.
include(CheckIPOSupported)
check_ipo_supported(RESULT can_inline_across_files LANGUAGES C Fortran)
set_target_properties(_umat PROPERTIES INTERPROCEDURAL_OPTIMIZATION ${can_inline_across_files})

install(TARGETS _umat DESTINATION critplane)
install(FILES "${PROJECT_BINARY_DIR}/_umat_wrapped.py" DESTINATION critplane)
