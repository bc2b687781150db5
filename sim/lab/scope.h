/* How a board offers its pins to the oscilloscope. As with the analyser, nothing is computed until it asks,
 * times are seconds of bench time, and a question about the future assumes that nothing else happens first.
 */
#ifndef SIM_LAB_SCOPE_H
#define SIM_LAB_SCOPE_H

#include "core/instrument.h"

#define SIM_SCOPE_CHANNELS 4
/* The input after the channels is the external trigger. */
#define SIM_SCOPE_INPUTS (SIM_SCOPE_CHANNELS + 1)

/* Sample n is taken at start + n * step. */
typedef struct {
    double start, step;
    size_t count;
} sim_sweep;

/* The first sample that is not before `time`; but at least from + 1, and at most the count. */
size_t sim_sweep_end(const sim_sweep *sweep, size_t from, double time);
/* Sets the samples from `from` up to that one, and returns it. */
size_t sim_sweep_fill(const sim_sweep *sweep, size_t from, double until, float level, float *volts);

typedef struct {
    const char *pin; /* NULL: no probe */
    /* Writes the volts at the pin, with no noise. If NULL, `pin` is one of the board's sim_outputs, and
     * swings between ground and the first rail. */
    void (*render)(void *board, unsigned which, const sim_sweep *sweep, float *volts);
    unsigned which;
} sim_scope_probe;

/* A board lists the instrument, and gives it SIM_SCOPE_INPUTS probes, which must last, in `create`. */
extern const sim_instrument sim_scope;
void sim_scope_attach(const sim_scope_probe *probes);

#endif
