"""Prints table.c, the proposal distribution of the integer Gaussian."""

from decimal import Decimal, getcontext

BITS = 75
LOW_BITS = 23
WEIGHT = 1 / (2 * 1.8205**2)


def thresholds() -> list[int]:
    """For each m, 2^BITS times the probability that |z| > m, while that rounds to 1 or more."""
    getcontext().prec = 80
    mass = [Decimal(1)]
    mass += [2 * (-((m - Decimal("0.5")) ** 2) * Decimal(WEIGHT)).exp() for m in range(1, 60)]
    tails = (round(sum(mass[m + 1 :], Decimal(0)) / sum(mass) * 2**BITS) for m in range(60))
    return [tail for tail in tails if tail]


def main() -> None:
    print("/* Written by table.py. */")
    print('#include "random/gaussian.h"\n')
    print("const ffo_proposal ffo_standard_proposal = {")
    print(f"    {WEIGHT.hex()},")
    print("    {")
    for tail in thresholds():
        print(f"        {{{tail >> LOW_BITS}, {tail % 2**LOW_BITS}}},")
    print("    },\n};")


if __name__ == "__main__":
    main()
