cmake_minimum_required(VERSION 3.21...4.0)
project(drudefit_examples LANGUAGES CXX)

# Either an installed drudefit, or with -DDRUDEFIT_SOURCE=path a copy of its source.
if(DRUDEFIT_SOURCE)
  add_subdirectory(${DRUDEFIT_SOURCE} drudefit)
else()
  find_package(drudefit REQUIRED)
endif()

add_executable(gold_mirror gold_mirror.cpp)
target_link_libraries(gold_mirror PRIVATE drudefit::drudefit)

find_path(NLOPT_INCLUDE_DIR nlopt.hpp)
find_library(NLOPT_LIBRARY NAMES nlopt_cxx nlopt)
if(NLOPT_INCLUDE_DIR AND NLOPT_LIBRARY)
  add_executable(fit_table fit_table.cpp)
  target_include_directories(fit_table SYSTEM PRIVATE ${NLOPT_INCLUDE_DIR})
  target_link_libraries(fit_table PRIVATE drudefit::drudefit ${NLOPT_LIBRARY})
else()
  message(STATUS "Skipping fit_table, which needs NLopt's C++ interface (libnlopt-cxx-dev)")
endif()
