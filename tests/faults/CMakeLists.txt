ffo_add_test(test_long_calls test_long_calls.c)

if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  foreach(name test_out_of_memory test_gmp_room)
    ffo_add_test(${name} ${name}.c)
    target_link_options(${name} PRIVATE LINKER:--wrap=malloc,--wrap=calloc,--wrap=free)
  endforeach()
endif()
