ffo_add_test(test_arith test_arith.c)
ffo_add_test(test_context test_context.c)
ffo_add_test(test_parallel test_parallel.c)
ffo_add_test(test_system test_system.c)
