ffo_add_test(test_dense test_dense.c decode_checks.c tree_checks.c)
ffo_add_test(test_boundaries test_boundaries.c)
ffo_add_test(test_huge_degrees test_huge_degrees.c)
ffo_add_test(test_same_bits test_same_bits.c)
ffo_add_test(test_precision test_precision.c)
ffo_add_test(test_lattice_refusals test_lattice_refusals.c)
ffo_add_test(test_good_guest test_good_guest.c)

# The linker can wrap malloc only in code that it links statically.
if(NOT BUILD_SHARED_LIBS AND CMAKE_SYSTEM_NAME STREQUAL "Linux")
  ffo_add_test(test_allocation test_allocation.c)
  target_link_options(test_allocation PRIVATE LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc)
endif()
