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

# The solver's .ipp files as a few objects, so that they build once and side by side.
file(GLOB_RECURSE units CONFIGURE_DEPENDS cpp/include/*.ipp)
function(bimodal_add_solver name)
    add_library(${name} OBJECT ${units})
    set_source_files_properties(${units} PROPERTIES LANGUAGE CXX)
    foreach(folders "model|presolve" "post" "engine|learning" "methods|run" "lp|methods/branch_and_cut"
            "methods/packing|methods/routing|methods/scheduling|methods/tabu")
        set(own ${units})
        list(FILTER own INCLUDE REGEX "/include/bimodal/(${folders})/")
        string(MAKE_C_IDENTIFIER "${folders}" group)
        set_source_files_properties(${own} PROPERTIES UNITY_GROUP ${group})
    endforeach()
    set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
    target_link_libraries(${name} PUBLIC bimodal)
    target_compile_definitions(${name} PUBLIC BIMODAL_COMPILED)
    target_compile_options(${name} PUBLIC ${BIMODAL_WARNINGS})
    # Related units go together, as each compiles the same headers anew.
    set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
    target_precompile_headers(${name} PRIVATE
        <algorithm> <chrono> <functional> <map> <memory> <span> <string> <unordered_map> <vector>
        <bimodal/engine/engine.hpp>)
endfunction()

if(BIMODAL_PYTHON OR BIMODAL_FLATZINC)
    # GCC compiles sooner if it first collects its garbage at 512 MB, for a little more memory.
    add_compile_options($<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=524288>)
    bimodal_add_solver(solver)
    # -O3 takes far longer to compile, and only the AllDifferent filters gain from it.
    target_compile_options(solver PRIVATE -O2)
    set_source_files_properties(cpp/include/bimodal/constraints/all_different/post.ipp
        PROPERTIES COMPILE_OPTIONS $<$<BOOL:$<TARGET_PROPERTY:IS_TUNED>>:-O3>)
    set_target_properties(solver PROPERTIES IS_TUNED ON)
endif()

# Of an inline function the linker keeps the first copy, so the solver's objects go before the less
# optimised ones of the front ends.
if(BIMODAL_PYTHON)
    find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
    find_package(pybind11 CONFIG REQUIRED)
    # One unit for all bindings, since reading pybind11 takes longer than compiling them.
    add_library(bindings OBJECT
        cpp/src/bind_solver.cpp cpp/src/bind_model.cpp cpp/src/bind_graph.cpp cpp/src/module.cpp)
    # The tests compare the simplex with HiGHS from Python. No wheel has that binding.
    if(SKBUILD_STATE STREQUAL editable)
        target_sources(bindings PRIVATE tests/python/bind_simplex.cpp)
        target_include_directories(bindings PRIVATE cpp/src)
        target_compile_definitions(bindings PRIVATE BIMODAL_TEST_BINDINGS)
    endif()
    set_target_properties(bindings PROPERTIES
        UNITY_BUILD ON POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
    target_link_libraries(bindings PRIVATE solver pybind11::module)
    target_compile_options(bindings PRIVATE -Og)
    target_compile_definitions(bindings PRIVATE BIMODAL_VERSION="${PROJECT_VERSION}")
    add_library(traversals OBJECT cpp/src/traversals.cpp)
    set_target_properties(traversals PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
    target_link_libraries(traversals PRIVATE solver)
    pybind11_add_module(_core NO_EXTRAS
        $<TARGET_OBJECTS:solver> $<TARGET_OBJECTS:traversals> $<TARGET_OBJECTS:bindings>)
    target_link_libraries(_core PRIVATE bimodal)
    install(TARGETS _core LIBRARY DESTINATION bimodal)
endif()

if(BIMODAL_FLATZINC)
    add_library(reader OBJECT cpp/src/fzn_main.cpp)
    add_executable(fzn-bimodal $<TARGET_OBJECTS:solver> $<TARGET_OBJECTS:reader>)
    target_link_libraries(fzn-bimodal PRIVATE bimodal)
    target_link_libraries(reader PRIVATE solver)
    target_compile_options(reader PRIVATE -O1)
    target_compile_definitions(reader PRIVATE BIMODAL_VERSION="${PROJECT_VERSION}")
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
