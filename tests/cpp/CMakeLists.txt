# doctest comes from the system, from DOCTEST_DIR (where the Makefile unpacks it), or from its source.
find_path(DOCTEST_INCLUDE_DIR doctest/doctest.h HINTS ${DOCTEST_DIR})
if(NOT DOCTEST_INCLUDE_DIR)
    include(FetchContent)
    FetchContent_Declare(doctest
        URL https://github.com/doctest/doctest/archive/refs/tags/v2.4.11.tar.gz
        SOURCE_SUBDIR headers-only)
    FetchContent_MakeAvailable(doctest)
    set(DOCTEST_INCLUDE_DIR ${doctest_SOURCE_DIR})
endif()

set(BIMODAL_SANITIZE "" CACHE STRING "Sanitizers for the tests, such as address,undefined")

set(BIMODAL_SUITES "*" CACHE STRING "Which test_NAME.cpp to build")

file(GLOB suites CONFIGURE_DEPENDS test_${BIMODAL_SUITES}.cpp)
bimodal_add_solver(tested_solver)
add_executable(bimodal_tests main.cpp ${suites})
# Each file would read the same headers again; main.cpp holds doctest's own code.
set_target_properties(bimodal_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(bimodal_tests SYSTEM PRIVATE ${DOCTEST_INCLUDE_DIR})
target_link_libraries(bimodal_tests PRIVATE tested_solver)
target_compile_definitions(bimodal_tests PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
target_compile_definitions(tested_solver PUBLIC _GLIBCXX_ASSERTIONS)
# Under a sanitizer, optimising takes longer than it saves; the few threaded tests need none.
if(BIMODAL_SANITIZE STREQUAL thread)
    target_compile_options(tested_solver PUBLIC -O0)
elseif(BIMODAL_SANITIZE)
    target_compile_options(tested_solver PUBLIC -Og)
else()
    target_compile_options(tested_solver PUBLIC -O1)
endif()
if(BIMODAL_SANITIZE)
    target_compile_definitions(bimodal_tests PRIVATE BIMODAL_SANITIZED)
    target_compile_options(tested_solver PUBLIC -g1 -fsanitize=${BIMODAL_SANITIZE} -fno-sanitize-recover=all)
    target_link_options(tested_solver PUBLIC -fsanitize=${BIMODAL_SANITIZE})
endif()

add_executable(check_learning EXCLUDE_FROM_ALL check_learning.cpp)
target_link_libraries(check_learning PRIVATE tested_solver)

foreach(path ${suites})
    get_filename_component(file ${path} NAME_WE)
    string(REPLACE "test_" "" suite ${file})
    add_test(NAME ${suite} COMMAND bimodal_tests --source-file=*${file}.cpp)
    set_tests_properties(${suite} PROPERTIES
        FAIL_REGULAR_EXPRESSION "test cases: +0 " ENVIRONMENT BIMODAL_CHECK=all)
endforeach()

if(NOT BIMODAL_SANITIZE)
    add_test(NAME installed_example COMMAND ${CMAKE_COMMAND} -DBUILD=${PROJECT_BINARY_DIR}
        -DEXAMPLE=${PROJECT_SOURCE_DIR}/examples/cpp -DCOMPILER=${CMAKE_CXX_COMPILER}
        -P ${CMAKE_CURRENT_SOURCE_DIR}/installed_example.cmake)
    set_tests_properties(installed_example PROPERTIES PASS_REGULAR_EXPRESSION "one of 92 solutions")
endif()
