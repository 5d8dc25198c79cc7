# rungvm for a CMake project. Set rungvm_DIR to this folder, and call find_package(rungvm).
#
# rungvm_add_program(<target> <name> <program>)
#   Compiles a PLC program into <target>, as `<name>_image` and `<name>_image_size`.
#
# rungvm_add_library(<name> [TARGET <rust-target>] [CUT_TO <program>...] [FEATURES <feature>...])
#   Builds the C library with Cargo, as a target to link. CUT_TO leaves out all that those programs
#   do not need. Without TARGET it is for this machine.

find_program(RUNGVM_COMMAND rungvm REQUIRED DOC "The rungvm command")
set(RUNGVM_CARGO cargo CACHE STRING "Cargo, and any arguments before `build`")
set(RUNGVM_CARGO_TARGET_DIR "${CMAKE_BINARY_DIR}/rungvm" CACHE PATH "Where Cargo builds")

# The files of a program, which may be a folder.
function(_rungvm_sources program result)
  set(files "${program}")
  if(IS_DIRECTORY "${program}")
    file(GLOB_RECURSE files CONFIGURE_DEPENDS "${program}/*")
  endif()
  set(${result} ${files} PARENT_SCOPE)
endfunction()

function(rungvm_add_program target name program)
  get_filename_component(program "${program}" ABSOLUTE)
  _rungvm_sources("${program}" files)
  set(array "${CMAKE_CURRENT_BINARY_DIR}/${name}.c")
  add_custom_command(
    OUTPUT "${array}"
    COMMAND "${RUNGVM_COMMAND}" build "${program}" --format c -o "${array}"
    DEPENDS ${files}
    VERBATIM)
  target_sources(${target} PRIVATE "${array}")
endfunction()

function(rungvm_add_library name)
  cmake_parse_arguments(PARSE_ARGV 1 given "" "TARGET" "CUT_TO;FEATURES")
  if(given_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "rungvm_add_library does not know ${given_UNPARSED_ARGUMENTS}")
  endif()
  get_filename_component(crate "${CMAKE_CURRENT_FUNCTION_LIST_DIR}" DIRECTORY)
  set(arguments --locked --release "--manifest-path=${crate}/Cargo.toml")
  if(given_TARGET)
    list(APPEND arguments "--target=${given_TARGET}" "--config=profile.release.opt-level='z'")
  endif()
  list(TRANSFORM given_FEATURES PREPEND "--features=")
  list(APPEND arguments ${given_FEATURES})

  if(given_CUT_TO)
    foreach(program IN LISTS given_CUT_TO)
      get_filename_component(program "${program}" ABSOLUTE)
      _rungvm_sources("${program}" files)
      # A changed program may need more, so CMake runs again.
      set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
    endforeach()
    execute_process(
      COMMAND "${RUNGVM_COMMAND}" needs ${given_CUT_TO}
      WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
      OUTPUT_VARIABLE needs
      OUTPUT_STRIP_TRAILING_WHITESPACE
      COMMAND_ERROR_IS_FATAL ANY)
    string(REPLACE "\n" ";" needs "${needs}")
    list(APPEND arguments ${needs})
  endif()

  set(built "${RUNGVM_CARGO_TARGET_DIR}/${given_TARGET}/release/librungvm_c.a")
  set(library "${CMAKE_CURRENT_BINARY_DIR}/lib${name}.a")
  add_custom_target(
    ${name}-cargo
    COMMAND "${CMAKE_COMMAND}" -E env "CARGO_TARGET_DIR=${RUNGVM_CARGO_TARGET_DIR}"
            ${RUNGVM_CARGO} build ${arguments}
    COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${built}" "${library}"
    BYPRODUCTS "${library}"
    VERBATIM)

  add_library(${name} STATIC IMPORTED GLOBAL)
  add_dependencies(${name} ${name}-cargo)
  set_target_properties(${name} PROPERTIES IMPORTED_LOCATION "${library}")
  target_include_directories(${name} INTERFACE "${crate}/include")
  if(NOT given_TARGET AND UNIX)
    target_link_libraries(${name} INTERFACE m pthread ${CMAKE_DL_LIBS})
  endif()
endfunction()
