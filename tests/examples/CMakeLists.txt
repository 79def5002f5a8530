if(FFO_BUILD_EXAMPLES)
  ffo_add_test(test_falcon_codec test_falcon_codec.c)
  target_link_libraries(test_falcon_codec PRIVATE ffo_example_falcon)
endif()
