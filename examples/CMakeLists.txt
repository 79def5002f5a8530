add_executable(example_nearest nearest.c)
set_target_properties(example_nearest PROPERTIES OUTPUT_NAME nearest)
target_link_libraries(example_nearest PRIVATE ffo::ffo)
add_test(NAME example_nearest COMMAND example_nearest)

foreach(name demo ibe round_off)
  add_executable(example_${name} ${name}.c)
  set_target_properties(example_${name} PROPERTIES OUTPUT_NAME ${name})
  target_link_libraries(example_${name} PRIVATE ffo_example_common)
endforeach()
target_link_libraries(example_ibe PRIVATE PkgConfig::CRYPTO)

add_test(NAME example_demo COMMAND example_demo)
add_test(NAME example_ibe COMMAND example_ibe)
add_test(NAME example_round_off
  COMMAND example_round_off ${CMAKE_CURRENT_SOURCE_DIR}/data/ntru-512.json)
