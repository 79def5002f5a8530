add_library(ffo_test_support STATIC cases.c dense_lattice.c dense_ring.c exact_lattice.c harness.c)
target_include_directories(ffo_test_support PUBLIC .)
target_link_libraries(ffo_test_support PUBLIC ffo PkgConfig::CMOCKA PkgConfig::FFO_DEPENDENCIES m)
