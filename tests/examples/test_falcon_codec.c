/* The limits at which the Falcon example tries again, which random keys and samples seldom reach.
 */
#include "codec.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static bool key_fits(unsigned log_degree, size_t entry, int64_t value) {
    const falcon_params *params = falcon_params_of(log_degree);
    int64_t basis[4 * FALCON_MAX_DEGREE] = {0};
    int64_t h[FALCON_MAX_DEGREE] = {0};
    falcon_key_pair keys;
    basis[(entry + 1) * params->degree - 1] = value;
    return falcon_encode_keys(&keys, params, basis, h);
}

static void keys_fit_up_to_the_limit_of_each_entry(void **state) {
    (void)state;
    static const int64_t largest[2][4] = {{31, 31, 127, 127}, {15, 15, 127, 127}};
    for (unsigned log_degree = 9; log_degree <= 10; log_degree++) {
        for (size_t entry = 0; entry < 4; entry++) {
            int64_t limit = largest[log_degree - 9][entry];
            assert_true(key_fits(log_degree, entry, limit));
            assert_true(key_fits(log_degree, entry, -limit));
            assert_false(key_fits(log_degree, entry, limit + 1));
            assert_false(key_fits(log_degree, entry, -limit - 1));
        }
    }
}

static bool signature_fits(size_t count, int64_t value) {
    const uint8_t nonce[FALCON_NONCE_SIZE] = {0};
    int64_t s2[512] = {0};
    falcon_signature signature;
    for (size_t i = 0; i < count; i++)
        s2[i] = value;
    return falcon_encode_signature(&signature, falcon_params_of(9), nonce, s2, FALCON_PADDED);
}

/* 625 bytes hold 512 codes of 9 bits and 392 bits more. A coefficient of 128 takes one of those. */
static void signatures_fit_up_to_the_last_bit(void **state) {
    (void)state;
    assert_true(signature_fits(392, 128));
    assert_false(signature_fits(393, 128));
    assert_false(signature_fits(512, 2047));
    assert_true(signature_fits(1, -2047));
    assert_false(signature_fits(1, -2048));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(keys_fit_up_to_the_limit_of_each_entry),
        cmocka_unit_test(signatures_fit_up_to_the_last_bit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
