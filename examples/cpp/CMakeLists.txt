cmake_minimum_required(VERSION 3.16)
project(design LANGUAGES CXX)

find_package(optdes 0.1 REQUIRED)
add_executable(design design.cpp)
target_compile_features(design PRIVATE cxx_std_17)
target_link_libraries(design PRIVATE optdes::optdes)
