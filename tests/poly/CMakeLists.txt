ffo_add_test(test_ring_products test_ring_products.c schoolbook.c)
