foreach(name exact long_lines numbers reader ring_text)
  ffo_add_test(test_io_${name} test_${name}.c source.c)
endforeach()
