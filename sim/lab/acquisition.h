/* The oscilloscope behind its commands: trigger, front ends and converters. */
#ifndef SIM_LAB_ACQUISITION_H
#define SIM_LAB_ACQUISITION_H

#include "core/random.h"
#include "lab/scope.h"
#include "video/probe.h"

#define SIM_SCOPE_MOST_POINTS 250000
/* Samples are 16-bit words, of which the converter fills the upper byte. */
#define SIM_SCOPE_CENTRE_WORD 0x8000
#define SIM_SCOPE_NOISE_SAMPLES 4099

typedef struct {
    double range, offset; /* volts over eight divisions, and at the centre */
    bool shown;
} sim_scope_channel;

typedef struct {
    sim_scope_channel channels[SIM_SCOPE_CHANNELS];
    double seconds;  /* the whole record */
    double position; /* from the trigger to the record's centre */
    double points;
    unsigned high_resolution;
    unsigned trigger_input, trigger_falling;
    double trigger_level;
} sim_scope_settings;

typedef struct {
    uint16_t *words;
    size_t count; /* 0 if the channel was off */
    double volts_a_word, centre_volts;
} sim_scope_trace;

typedef struct {
    sim_fixture *fixture;
    const sim_scope_probe *probes;
    sim_probe logic;
    sim_random chance;
    float *noise, *volts; /* made at the first record */

    sim_scope_trace traces[SIM_SCOPE_CHANNELS];
    double origin, interval; /* of the last record; the first is from the trigger */
    bool high_resolution;
} sim_acquisition;

/* Takes a record, and lets its time pass. False, at once, if it is not forced and no trigger is coming. */
bool sim_acquire(sim_acquisition *acquisition, const sim_scope_settings *settings, bool forced);

#endif
