# The C and C++ tests. They run against the shipped library, in artifacts/native; `make test-c` builds and runs them.
cmake_minimum_required(VERSION 3.16)
project(optdes_tests LANGUAGES C CXX)
enable_testing()

set(CMAKE_C_STANDARD 99)
set(CMAKE_CXX_STANDARD 11)
get_filename_component(root "${PROJECT_SOURCE_DIR}/.." ABSOLUTE)
set(native "${root}/artifacts/native")
find_package(Threads REQUIRED)
add_compile_options(-O1 -g -Wall -Wextra -Wpedantic -Werror)

add_library(support STATIC c/support.c c/entry_points.c)
target_include_directories(support PUBLIC "${root}/src/OptDes.Native/include")
target_compile_definitions(support PUBLIC _GNU_SOURCE)
target_link_libraries(support PUBLIC "${native}/liboptdes.so" Threads::Threads m)

function(add_case name environment)
  add_test(NAME ${name} COMMAND ${ARGN} WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}/fixtures")
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" SKIP_RETURN_CODE 77 TIMEOUT 300)
endfunction()

foreach(program arguments results malformed_options malformed_models malformed_numbers forks host leaks memory_cap
    fixtures providers loader)
  add_executable(${program} c/${program}.c)
  target_link_libraries(${program} PRIVATE support)
  if(NOT program MATCHES "^(fixtures|providers|loader)$")
    add_case(${program} "" ${program})
  endif()
endforeach()

add_executable(threads cpp/threads.cpp)
target_link_libraries(threads PRIVATE support)
add_case(threads "" threads)
add_case(loader "" loader "${native}")
add_case(exports "" sh "${PROJECT_SOURCE_DIR}/c/exports.sh" "${root}")
add_case(surface "" sh "${PROJECT_SOURCE_DIR}/c/surface.sh" "${root}")

find_library(openblas NAMES libopenblas.so.0)
find_library(mkl NAMES libmkl_rt.so.2 mkl_rt)
find_file(reference NAMES liblapack.so.3 PATHS "/usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/lapack" NO_DEFAULT_PATH)
set(none none)
foreach(isa baseline avx2 avx512)
  add_case(fixtures_${isa} "OPTDES_ISA=${isa}" fixtures)
  foreach(provider none openblas reference mkl)
    if(${provider})
      add_case(providers_${isa}_${provider} "OPTDES_ISA=${isa};OPTDES_BLAS=${${provider}}" providers)
    endif()
  endforeach()
endforeach()

# Debian's reference LAPACK would otherwise call whichever BLAS is the system's default.
if(reference)
  set_property(TEST providers_baseline_reference providers_avx2_reference providers_avx512_reference
    APPEND PROPERTY ENVIRONMENT "LD_LIBRARY_PATH=/usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/blas")
endif()
