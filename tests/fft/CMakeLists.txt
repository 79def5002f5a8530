ffo_add_test(test_fft test_fft.c)
ffo_add_test(test_fft_refusals test_fft_refusals.c)
ffo_add_test(test_large_primes test_large_primes.c)
ffo_add_test(test_roots test_roots.c)
