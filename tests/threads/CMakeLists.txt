ffo_add_test(test_sharing test_sharing.c)
