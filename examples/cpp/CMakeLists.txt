cmake_minimum_required(VERSION 3.20)
project(queens CXX)

find_package(bimodal REQUIRED)
add_executable(queens queens.cpp)
target_link_libraries(queens PRIVATE bimodal::bimodal)
