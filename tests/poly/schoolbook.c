#include "schoolbook.h"

#include <stdlib.h>

big_poly new_poly(size_t length) {
    big_poly poly = {malloc((length + 1) * sizeof(mpz_t)), length};
    EXPECT(poly.at);
    for (size_t i = 0; i < length; i++)
        mpz_init(poly.at[i]);
    return poly;
}

void free_poly(big_poly poly) {
    for (size_t i = 0; i < poly.length; i++)
        mpz_clear(poly.at[i]);
    free(poly.at);
}

big_poly patterned(pattern kind, size_t length, size_t bits) {
    big_poly poly = new_poly(length);
    gmp_randstate_t random;
    gmp_randinit_lc_2exp_size(random, 64);
    gmp_randseed_ui(random, random_below(1 << 30));
    for (size_t i = 0; i < length; i++) {
        mpz_ptr x = poly.at[i];
        if (kind == RANDOM) {
            mpz_urandomb(x, random, bits);
        } else if (kind == UNEVEN) {
            mpz_rrandomb(x, random, random_below(bits + 1));
        } else {
            mpz_setbit(x, bits);
            mpz_sub_ui(x, x, kind != LOWEST);
        }
        bool random_sign = (kind == RANDOM || kind == UNEVEN) && random_below(2);
        if (random_sign || kind == LOWEST || (kind == ALTERNATING && i % 2))
            mpz_neg(x, x);
    }
    gmp_randclear(random);
    return poly;
}

big_poly schoolbook(big_poly a, big_poly b) {
    big_poly product = new_poly(a.length + b.length - 1);
    for (size_t i = 0; i < a.length; i++)
        for (size_t j = 0; j < b.length; j++)
            mpz_addmul(product.at[i + j], a.at[i], b.at[j]);
    return product;
}

big_poly schoolbook_in(const dense_ring *ring, big_poly a, big_poly b) {
    size_t n = ring->degree;
    big_poly product = schoolbook(a, b), remainder = new_poly(n);
    for (size_t top = product.length; top-- > n;) {
        for (size_t i = 0; i < n; i++) {
            int64_t factor = ring->modulus[i];
            if (factor != 0)
                (factor > 0 ? mpz_submul_ui : mpz_addmul_ui)(product.at[top - n + i],
                                                             product.at[top], labs(factor));
        }
    }
    for (size_t i = 0; i < n; i++)
        mpz_swap(remainder.at[i], product.at[i]);
    free_poly(product);
    return remainder;
}

int64_t *to_words(big_poly poly) {
    int64_t *words = new_integers(poly.length);
    for (size_t i = 0; i < poly.length; i++) {
        if (!mpz_fits_slong_p(poly.at[i]))
            return NULL;
        words[i] = mpz_get_si(poly.at[i]);
    }
    return words;
}

void expect_equal(big_poly got, big_poly wanted) {
    EXPECT(got.length == wanted.length);
    for (size_t i = 0; i < got.length; i++)
        if (mpz_cmp(got.at[i], wanted.at[i]) != 0)
            fail_at(HERE("the polynomial"), "is wrong at coefficient %zu", i);
}
