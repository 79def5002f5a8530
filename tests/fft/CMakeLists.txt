ffo_add_test(test_fft test_fft.c)

# A shared library hides its internal functions.
if(NOT BUILD_SHARED_LIBS)
  ffo_add_test(test_roots test_roots.c)
endif()
