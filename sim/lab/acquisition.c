#include "lab/acquisition.h"

#include "core/board.h"

#include <math.h>
#include <string.h>

#define ARMING_TIME 1e-3
#define FASTEST_RATE 2.5e9
/* How far ahead a trigger is looked for: in seconds on a logic pin, and in samples on an analog one. */
#define LOGIC_HORIZON 0.1
#define ANALOG_HORIZON 100000
#define SEARCH_BLOCK 1000

#define WORDS_A_CODE 256
#define CODES_A_SCREEN 200
#define LOWEST_CODE 1
#define HIGHEST_CODE 255
#define NOISE_CODES 0.6F
#define GAIN_ERROR 0.02
#define OFFSET_ERROR_CODES 2.5

/* High resolution has a quarter of the noise and four more bits, and averages over each slow sample. */
#define HIGH_RESOLUTION_NOISE 0.25F
#define HIGH_RESOLUTION_STEPS 16
#define BOXCAR_SAMPLES 4
#define BOXCAR_FROM 2e-7

/* False if no probe is on the input. */
static bool open_logic(sim_acquisition *self, const sim_scope_probe *probe, unsigned *pin)
{
    struct sim_outputs *outputs = sim_outputs_of(self->fixture);
    for (*pin = 0; probe->pin && *pin < outputs->pin_count; ++*pin)
        if (strcmp(outputs->pins[*pin], probe->pin) == 0) {
            sim_outputs_will_change(outputs);
            sim_probe_open(&self->logic, outputs, SIM_PIN_BIT(*pin));
            return true;
        }
    return false;
}

static void render(sim_acquisition *self, const sim_scope_probe *probe, const sim_sweep *sweep, float *volts)
{
    if (probe->render) {
        probe->render(sim_board_state(self->fixture), probe->which, sweep, volts);
        return;
    }
    unsigned pin;
    bool wired = open_logic(self, probe, &pin);
    for (size_t from = 0; from < sweep->count;) {
        double until = INFINITY, time = sweep->start + (double)from * sweep->step;
        bool high = wired && sim_probe_levels(&self->logic, time, &until) >> pin & 1;
        from = sim_sweep_fill(sweep, from, until, high ? (float)sim_volts(self->fixture, 0) : 0, volts);
    }
}

static double logic_trigger(sim_acquisition *self, const sim_scope_settings *settings, double from)
{
    unsigned pin;
    if (settings->trigger_level <= 0 || settings->trigger_level >= sim_volts(self->fixture, 0) ||
        !open_logic(self, &self->probes[settings->trigger_input], &pin))
        return INFINITY;
    bool primed = false;
    double time = from, until;
    while (time < from + LOGIC_HORIZON) {
        bool beyond = (sim_probe_levels(&self->logic, time, &until) >> pin & 1) != settings->trigger_falling;
        if (primed && beyond)
            return time;
        primed = !beyond;
        time = until;
    }
    return INFINITY;
}

static double analog_trigger(sim_acquisition *self, const sim_scope_settings *settings, double from,
                             double step)
{
    float volts[SEARCH_BLOCK + 1];
    double sign = settings->trigger_falling ? -1 : 1;
    for (size_t done = 0; done < ANALOG_HORIZON; done += SEARCH_BLOCK) {
        sim_sweep sweep = {from + (double)done * step, step, SEARCH_BLOCK + 1};
        render(self, &self->probes[settings->trigger_input], &sweep, volts);
        for (size_t i = 0; i < SEARCH_BLOCK; i++) {
            double before = sign * (volts[i] - settings->trigger_level),
                   after = sign * (volts[i + 1] - settings->trigger_level);
            if (before < 0 && after >= 0)
                return sweep.start + step * ((double)i + before / (before - after));
        }
    }
    return INFINITY;
}

static void render_averaged(sim_acquisition *self, const sim_scope_probe *probe, const sim_sweep *sweep)
{
    double step = sweep->step / BOXCAR_SAMPLES;
    sim_sweep fine = {sweep->start - step * (BOXCAR_SAMPLES - 1) / 2, step, sweep->count * BOXCAR_SAMPLES};
    render(self, probe, &fine, self->volts);
    for (size_t i = 0; i < sweep->count; i++) {
        float sum = 0;
        for (size_t k = 0; k < BOXCAR_SAMPLES; k++)
            sum += self->volts[i * BOXCAR_SAMPLES + k];
        self->volts[i] = sum / BOXCAR_SAMPLES;
    }
}

static double front_end_error(const sim_acquisition *self, const char *kind, unsigned channel, double limit)
{
    char name[32];
    snprintf(name, sizeof name, "scope %s %u", kind, channel);
    return sim_corner(self->fixture, name, -limit, limit / 10, limit);
}

static void convert(sim_acquisition *self, unsigned channel)
{
    const sim_scope_trace *trace = &self->traces[channel];
    int steps = self->high_resolution ? HIGH_RESOLUTION_STEPS : 1, words_a_step = WORDS_A_CODE / steps;
    double gain =
        (1 + front_end_error(self, "gain", channel, GAIN_ERROR)) / trace->volts_a_word / words_a_step;
    double centre = SIM_SCOPE_CENTRE_WORD / (double)words_a_step +
                    steps * front_end_error(self, "offset", channel, OFFSET_ERROR_CODES);
    float scale = (float)gain, zero = (float)(centre + 0.5 - gain * trace->centre_volts);
    float noise = (float)steps * NOISE_CODES * (self->high_resolution ? HIGH_RESOLUTION_NOISE : 1);
    float lowest = (float)(LOWEST_CODE * steps), highest = (float)(HIGHEST_CODE * steps);
    size_t place = sim_random_next(&self->chance) % SIM_SCOPE_NOISE_SAMPLES,
           stride = 1 + sim_random_next(&self->chance) % (SIM_SCOPE_NOISE_SAMPLES - 1);
    for (size_t i = 0; i < trace->count; i++) {
        float level = zero + scale * self->volts[i] + noise * self->noise[place];
        level = level < lowest ? lowest : level > highest ? highest : level;
        trace->words[i] = (uint16_t)((int)level * words_a_step);
        place += stride;
        place -= place >= SIM_SCOPE_NOISE_SAMPLES ? SIM_SCOPE_NOISE_SAMPLES : 0;
    }
}

/* Each trace walks through one table of noise, whose length is prime, with a stride of its own. */
static void make_buffers(sim_acquisition *self)
{
    self->chance = sim_random_for(self->fixture, "scope");
    self->noise = sim_allocate(SIM_SCOPE_NOISE_SAMPLES * sizeof *self->noise);
    for (size_t i = 0; i < SIM_SCOPE_NOISE_SAMPLES; i++)
        self->noise[i] = (float)sim_random_normal(&self->chance);
    self->volts = sim_allocate(sizeof *self->volts * SIM_SCOPE_MOST_POINTS * BOXCAR_SAMPLES);
    for (unsigned i = 0; i < SIM_SCOPE_CHANNELS; i++)
        self->traces[i].words = sim_allocate(SIM_SCOPE_MOST_POINTS * sizeof(uint16_t));
}

static void record(sim_acquisition *self, unsigned channel, const sim_scope_channel *settings,
                   const sim_sweep *sweep)
{
    sim_scope_trace *trace = &self->traces[channel];
    trace->count = settings->shown ? sweep->count : 0;
    trace->volts_a_word = settings->range / CODES_A_SCREEN / WORDS_A_CODE;
    trace->centre_volts = settings->offset;
    if (!settings->shown)
        return;
    if (self->high_resolution && sweep->step > BOXCAR_FROM)
        render_averaged(self, &self->probes[channel], sweep);
    else
        render(self, &self->probes[channel], sweep, self->volts);
    convert(self, channel);
}

bool sim_acquire(sim_acquisition *self, const sim_scope_settings *settings, bool forced)
{
    double count = floor(fmin(settings->points, settings->seconds * FASTEST_RATE));
    double origin = settings->position - settings->seconds / 2, interval = settings->seconds / count;
    double now = sim_seconds(self->fixture), trigger = now + ARMING_TIME + fmax(-origin, 0) + interval;
    if (!forced)
        trigger = self->probes[settings->trigger_input].render
                      ? analog_trigger(self, settings, trigger, interval)
                      : logic_trigger(self, settings, trigger);
    if (isinf(trigger))
        return false;

    if (!self->noise)
        make_buffers(self);
    /* The sample clock runs free of the trigger, and the preamble says where it fell. */
    self->origin = origin + interval * (sim_random_uniform(&self->chance) - 0.5);
    self->interval = interval;
    self->high_resolution = settings->high_resolution;
    sim_sweep sweep = {trigger + self->origin, interval, (size_t)count};
    for (unsigned channel = 0; channel < SIM_SCOPE_CHANNELS; channel++)
        record(self, channel, &settings->channels[channel], &sweep);
    sim_wait(self->fixture, (sim_time)((trigger + fmax(origin + settings->seconds, 0) - now) * SIM_S));
    return true;
}

size_t sim_sweep_end(const sim_sweep *sweep, size_t from, double time)
{
    double end = ceil((time - sweep->start) / sweep->step);
    return end >= (double)sweep->count ? sweep->count : end > (double)from ? (size_t)end : from + 1;
}

size_t sim_sweep_fill(const sim_sweep *sweep, size_t from, double until, float level, float *volts)
{
    size_t end = sim_sweep_end(sweep, from, until);
    for (size_t i = from; i < end; i++)
        volts[i] = level;
    return end;
}
