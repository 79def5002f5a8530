/* The operations of `ffo ntru`. */
#ifndef FFO_CLI_NTRU_H
#define FFO_CLI_NTRU_H

#include "cli.h"

typedef struct {
    const session *run;
    const char *files[MOST_FILES - 1]; /* those after the operation's name */
    ffo_ring *ring;                    /* NULL without --ring */
    int64_t q;                         /* 0 without --modulus */
    ffo_ntru *key;                     /* from the first file, if the operation reads one */
} ntru_task;

outcome ntru_keygen(ntru_task *task);
outcome ntru_complete(ntru_task *task);
outcome ntru_public(ntru_task *task);
outcome ntru_preimage(ntru_task *task);
outcome ntru_check(ntru_task *task);

#endif
