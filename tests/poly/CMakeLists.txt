add_library(ffo_test_schoolbook STATIC schoolbook.c)
target_link_libraries(ffo_test_schoolbook PUBLIC ffo_test_support ffo_internal)

foreach(name test_products test_product_methods test_ring_products test_point_values)
  ffo_add_test(${name} ${name}.c)
  target_link_libraries(${name} PRIVATE ffo_test_schoolbook)
endforeach()
