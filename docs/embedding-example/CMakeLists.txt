cmake_minimum_required(VERSION 3.25)
project(embedding_example LANGUAGES CXX)

set(POLYVEM_URL "" CACHE STRING "A git URL to take polyvem from; without one, an installed polyvem is used")
set(POLYVEM_TAG main CACHE STRING "The branch, tag or commit to take")

if(POLYVEM_URL)
  include(FetchContent)
  FetchContent_Declare(polyvem GIT_REPOSITORY ${POLYVEM_URL} GIT_TAG ${POLYVEM_TAG})
  FetchContent_MakeAvailable(polyvem)
else()
  find_package(polyvem REQUIRED)
endif()

add_executable(embedding_example main.cpp)
target_link_libraries(embedding_example PRIVATE polyvem::polyvem)
