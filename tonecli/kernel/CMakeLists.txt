cmake_minimum_required(VERSION 3.18...3.31)
project(tone_kernel LANGUAGES CXX)

option(TONE_WERROR "Treat the compiler's warnings as errors" OFF)
option(TONE_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(Threads REQUIRED)
find_package(nanobind CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS */*.cpp */*.hpp)
list(SORT sources)
nanobind_add_module(_native NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})

# The kernel records what it was built from, so that __init__.py can refuse one that does not fit.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${sources} ../model/version.py)
file(STRINGS ../model/version.py version REGEX "^__version__")
string(REGEX MATCH "\".*\"" version "${version}")
foreach(source ${sources})
  file(SHA256 ${source} digest)
  string(APPEND digests ${digest})
endforeach()
string(SHA256 digest ${digests})
set_property(SOURCE bindings/module.cpp PROPERTY
  COMPILE_DEFINITIONS TONE_VERSION=${version} TONE_SOURCES="${digest}")

target_include_directories(_native PRIVATE .)
target_compile_features(_native PRIVATE cxx_std_17)
target_precompile_headers(_native PRIVATE <algorithm> <cmath> <functional> <string> <thread> <vector>)
target_link_libraries(_native PRIVATE Threads::Threads)
target_compile_definitions(_native PRIVATE TONE_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")
# The bounds on rounding errors need IEEE arithmetic, whatever CXXFLAGS says.
target_compile_options(_native PRIVATE -Wall -Wextra -Wpedantic -fno-fast-math -ffp-contract=off -fno-math-errno)

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_compile_options(_native PRIVATE -mpopcnt)
endif()
# Each folder is compiled as one file, so that its templates are instantiated once.
set_target_properties(_native PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
foreach(source ${sources})
  get_filename_component(folder ${source} DIRECTORY)
  get_filename_component(folder ${folder} NAME)
  set_property(SOURCE ${source} PROPERTY UNITY_GROUP ${folder})
endforeach()
if(TONE_WERROR)
  target_compile_options(_native PRIVATE -Werror)
endif()
if(TONE_SANITIZE)
  target_compile_options(_native PRIVATE -Og -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  target_link_options(_native PRIVATE -fsanitize=address,undefined)
endif()

install(TARGETS _native LIBRARY DESTINATION tonecli/kernel)
