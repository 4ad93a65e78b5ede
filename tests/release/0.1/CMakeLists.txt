cmake_minimum_required(VERSION 3.25)
project(written_for_0_1 LANGUAGES CXX)

find_package(polyvem 0.1 REQUIRED)
link_libraries(polyvem::polyvem)
set(CMAKE_UNITY_BUILD ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

add_library(example MODULE plugin-example/cube_root.cpp plugin-example/sphericity.cpp)
add_library(stages MODULE plugins/tripwire.cpp plugins/ranks.cpp)
add_library(solvers MODULE plugins/solvers.cpp)

add_library(later_names OBJECT plugins/later_names.cpp)
add_library(names MODULE $<TARGET_OBJECTS:later_names>)

add_library(embedding OBJECT embedding-example/main.cpp)
add_executable(embedding_example $<TARGET_OBJECTS:embedding>)
add_executable(embedding_with_names $<TARGET_OBJECTS:embedding> $<TARGET_OBJECTS:later_names>)
