pkg_check_modules(CRYPTO REQUIRED IMPORTED_TARGET GLOBAL libcrypto)

add_library(ffo_example_falcon STATIC codec.c keys.c scheme.c sign.c verify.c)
target_include_directories(ffo_example_falcon PUBLIC .)
target_link_libraries(ffo_example_falcon PUBLIC ffo::ffo PkgConfig::CRYPTO)

if(FFO_BUILD_EXAMPLES)
  add_executable(example_falcon main.c)
  set_target_properties(example_falcon PROPERTIES OUTPUT_NAME falcon)
  target_link_libraries(example_falcon PRIVATE ffo_example_falcon ffo_example_common)
endif()
