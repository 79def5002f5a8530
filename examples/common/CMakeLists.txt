add_library(ffo_example_common STATIC common.c)
target_include_directories(ffo_example_common PUBLIC .)
target_link_libraries(ffo_example_common PUBLIC ffo::ffo m)
