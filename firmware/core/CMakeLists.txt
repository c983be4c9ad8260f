# The core as the target heartlock::core, for add_subdirectory(). See docs/embedding.md.
cmake_minimum_required(VERSION 3.19)
project(heartlock_core LANGUAGES C)

set(HEARTLOCK_CMSIS_NN_DIR "" CACHE PATH "Your own checkout of CMSIS-NN; empty to download it")

# Our own builds take their files from this script too.
set(script "${CMAKE_CURRENT_SOURCE_DIR}/integration/core_build.py")
find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)
execute_process(
    COMMAND "${Python3_EXECUTABLE}" -B "${script}" "${CMAKE_CURRENT_BINARY_DIR}/downloads"
            ${HEARTLOCK_CMSIS_NN_DIR}
    OUTPUT_VARIABLE description
    COMMAND_ERROR_IS_FATAL ANY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${script}" heartlock.c)
foreach(name sources cmsis_includes model_includes section_flags host_flags)
    string(JSON ${name} GET "${description}" ${name})
endforeach()

add_library(heartlock_core STATIC ${sources})
add_library(heartlock::core ALIAS heartlock_core)
target_compile_features(heartlock_core PRIVATE c_std_11)
target_compile_options(heartlock_core PRIVATE ${section_flags})
target_include_directories(heartlock_core PUBLIC include PRIVATE .)
target_include_directories(heartlock_core SYSTEM PRIVATE ${cmsis_includes})

foreach(source ${sources})
    get_filename_component(name "${source}" NAME)
    string(JSON flags ERROR_VARIABLE has_no_flags GET "${description}" "${name}")
    if(NOT has_no_flags)
        set_source_files_properties("${source}" PROPERTIES COMPILE_OPTIONS "${flags}")
    endif()
endforeach()

include(CheckSymbolExists)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
check_symbol_exists(__arm__ "" HEARTLOCK_IS_FOR_ARM)
if(HEARTLOCK_IS_FOR_ARM)
    target_compile_definitions(heartlock_core PRIVATE ARM_MATH_LOOPUNROLL)
else()
    target_compile_options(heartlock_core PRIVATE ${host_flags})
endif()

# The headers of the shipped models.
add_library(heartlock_models INTERFACE)
add_library(heartlock::models ALIAS heartlock_models)
target_include_directories(heartlock_models INTERFACE ${model_includes})
