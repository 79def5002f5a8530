# The linker can wrap malloc only in code that it links statically.
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  ffo_add_test(test_out_of_memory test_out_of_memory.c)
  target_link_options(test_out_of_memory PRIVATE LINKER:--wrap=malloc,--wrap=calloc,--wrap=free)
endif()
