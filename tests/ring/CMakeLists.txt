ffo_add_test(test_ring test_ring.c)
ffo_add_test(test_algebra test_algebra.c)
ffo_add_test(test_ring_refusals test_ring_refusals.c)
