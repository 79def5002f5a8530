/* Prints the back ends that this processor runs, for scripts that repeat a check on each. */
#include <ffo/ffo.h>

#include <stdio.h>

int main(void) {
    for (size_t i = 0; ffo_backend_name(i); i++)
        puts(ffo_backend_name(i));
    return 0;
}
