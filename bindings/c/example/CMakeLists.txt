cmake_minimum_required(VERSION 3.19)
project(motor C)

set(RUST_TARGET "" CACHE STRING "Such as thumbv7m-none-eabi; empty for this machine")
set(program ../../../examples/motor)

find_package(rungvm REQUIRED PATHS ../cmake NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH)
rungvm_add_library(plc TARGET ${RUST_TARGET} CUT_TO ${program})

add_executable(motor motor.c)
rungvm_add_program(motor starter ${program})
target_link_libraries(motor PRIVATE plc)

# Under QEMU, newlib prints through semihosting, and vectors.c boots it.
if(CMAKE_CROSSCOMPILING)
  target_sources(motor PRIVATE vectors.c)
  target_link_options(motor PRIVATE --specs=rdimon.specs
    LINKER:--gc-sections,-z,noexecstack,--section-start=.vectors=0,-u,vectors)
endif()
