/* Calls the progress callback from inside a long step, by the work done and with no clock. */
#ifndef FFO_BASE_PULSE_H
#define FFO_BASE_PULSE_H

#include "base/context.h"

enum {
    FFO_PULSE_NANOSECONDS = 10 * 1000 * 1000
};

typedef struct {
    ffo_context *ctx;
    size_t done, total; /* what it reports; the step may move them on */
    size_t nanoseconds; /* since the last report */
    ffo_status status;  /* FFO_ERROR_CANCELLED stays, so that nested loops all end */
} ffo_pulse;

static inline ffo_pulse ffo_pulse_of(ffo_context *ctx, size_t total) {
    return (ffo_pulse){.ctx = ctx, .total = total};
}

/* Whether to go on with work that takes roughly so long. */
static inline bool ffo_proceed(ffo_pulse *pulse, size_t nanoseconds) {
    pulse->nanoseconds += nanoseconds;
    if (pulse->nanoseconds >= FFO_PULSE_NANOSECONDS && pulse->status == FFO_OK) {
        pulse->nanoseconds = 0;
        pulse->status = ffo_report_progress(pulse->ctx, pulse->done, pulse->total);
    }
    return pulse->status == FFO_OK;
}

/* The same before part number `part`, as a status. */
static inline ffo_status ffo_pulse_at(ffo_pulse *pulse, size_t part, size_t nanoseconds) {
    pulse->done = part;
    (void)ffo_proceed(pulse, nanoseconds);
    return pulse->status;
}

#endif
