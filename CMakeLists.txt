cmake_minimum_required(VERSION 3.20...4.0)

file(STRINGS pyproject.toml version_line REGEX "^version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(bimodal VERSION ${version} LANGUAGES CXX)

option(BIMODAL_PYTHON "Build the Python extension module" OFF)
option(BIMODAL_FLATZINC "Build fzn-bimodal" OFF)
option(BIMODAL_TESTS "Build the C++ tests" OFF)

find_package(Threads REQUIRED)
include(GNUInstallDirs)

add_library(bimodal INTERFACE)
add_library(bimodal::bimodal ALIAS bimodal)
target_include_directories(bimodal INTERFACE
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/cpp/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(bimodal INTERFACE cxx_std_20)
target_link_libraries(bimodal INTERFACE Threads::Threads)

set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(BIMODAL_WARNINGS -Wall -Wextra -Wshadow)

if(BIMODAL_PYTHON)
    find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
    find_package(pybind11 CONFIG REQUIRED)
    pybind11_add_module(_core NO_EXTRAS
        cpp/src/bind_solver.cpp cpp/src/bind_model.cpp cpp/src/bind_graph.cpp cpp/src/module.cpp)
    target_link_libraries(_core PRIVATE bimodal)
    target_compile_options(_core PRIVATE ${BIMODAL_WARNINGS})
    set_source_files_properties(cpp/src/module.cpp PROPERTIES
        COMPILE_DEFINITIONS BIMODAL_VERSION="${PROJECT_VERSION}")
    install(TARGETS _core LIBRARY DESTINATION bimodal)
endif()

if(BIMODAL_FLATZINC)
    add_executable(fzn-bimodal cpp/src/fzn_main.cpp)
    target_link_libraries(fzn-bimodal PRIVATE bimodal)
    target_compile_options(fzn-bimodal PRIVATE ${BIMODAL_WARNINGS})
    target_compile_definitions(fzn-bimodal PRIVATE BIMODAL_VERSION="${PROJECT_VERSION}")
    configure_file(minizinc/bimodal.msc.in bimodal.msc @ONLY)
    # One copy for PATH, and one beside the configuration, which can name it only by a relative path.
    if(SKBUILD)
        set(minizinc_dir bimodal/minizinc)
        install(TARGETS fzn-bimodal RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR})
    else()
        set(minizinc_dir ${CMAKE_INSTALL_DATADIR}/bimodal/minizinc)
        install(TARGETS fzn-bimodal)
    endif()
    install(TARGETS fzn-bimodal RUNTIME DESTINATION ${minizinc_dir})
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/bimodal.msc DESTINATION ${minizinc_dir})
    install(DIRECTORY minizinc/lib DESTINATION ${minizinc_dir})
endif()

if(NOT SKBUILD)
    include(CMakePackageConfigHelpers)
    set(config_dir ${CMAKE_INSTALL_DATADIR}/cmake/bimodal)
    write_basic_package_version_file(bimodalConfigVersion.cmake
        COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
    install(DIRECTORY cpp/include/bimodal TYPE INCLUDE)
    install(TARGETS bimodal EXPORT bimodalTargets)
    install(EXPORT bimodalTargets NAMESPACE bimodal:: DESTINATION ${config_dir})
    install(FILES cpp/bimodalConfig.cmake ${CMAKE_CURRENT_BINARY_DIR}/bimodalConfigVersion.cmake
        DESTINATION ${config_dir})
endif()

if(BIMODAL_TESTS)
    enable_testing()
    add_subdirectory(tests/cpp)
endif()
