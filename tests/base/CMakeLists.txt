ffo_add_test(test_context test_context.c)

# A shared library hides its internal functions.
if(NOT BUILD_SHARED_LIBS)
  ffo_add_test(test_arith test_arith.c)
  ffo_add_test(test_parallel test_parallel.c)
endif()
