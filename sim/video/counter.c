/* A reciprocal counter with the 53220A's commands. Input 1 is on the output clock and input 2 on the next
 * pin. */
#include "core/board.h"
#include "core/scpi.h"
#include "video/probe.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define NO_READING 9.91e37
#define TIMEOUT 1.0
#define SHORTEST_GATE 1e-3
#define USUAL_GATE 0.1
#define TIME_RESOLUTION 1e-10

typedef struct {
    sim_fixture *fixture;
    sim_scpi scpi;
    sim_probe probe;
    double timebase;
} counter;

/* The cycles of a healthy output clock need no walking through. 0 if it is not that all through the gate. */
static double clock_frequency(sim_probe *probe, unsigned pin, double start, double gate)
{
    double cycles = 0, time = start;
    while (time < start + gate) {
        const struct sim_ticks *ticks = sim_probe_ticks(probe, time);
        if (!sim_probe_is_clock(probe, pin))
            return 0;
        double end = fmin(ticks->until, start + gate);
        cycles += (end - time) * ticks->hertz;
        time = end;
    }
    return cycles / gate;
}

/* The gate opens at a rising edge, and closes at the first one after its time is up. */
static double edge_frequency(sim_probe *probe, unsigned pin, double start, double *gate)
{
    double time = start, opened = 0;
    long cycles = -1;
    bool before = true;
    sim_probe_forget(probe);
    while (time < start + TIMEOUT + *gate) {
        double until;
        bool level = sim_probe_levels(probe, time, &until) >> pin & 1;
        if (level && !before && ++cycles == 0)
            opened = time;
        if (level && !before && time >= opened + *gate) {
            *gate = time - start;
            return (double)cycles / (time - opened);
        }
        before = level;
        time = until;
    }
    *gate = TIMEOUT;
    return 0;
}

static unsigned input_count(const struct sim_outputs *outputs)
{
    unsigned logic_inputs = outputs->pin_count > outputs->bus_pins + 1 ? 2 : 1;
    return logic_inputs + (outputs->analog_clock != NULL);
}

static bool on_analog_clock(const struct sim_outputs *outputs, long input)
{
    return outputs->analog_clock && input == input_count(outputs);
}

static double frequency(counter *self, struct sim_outputs *outputs, long input, double *gate)
{
    unsigned pin = outputs->bus_pins + (unsigned)input - 1;
    double now = sim_seconds(self->fixture);
    if (on_analog_clock(outputs, input))
        return outputs->analog_hertz(outputs->chip, now);
    sim_outputs_will_change(outputs);
    sim_probe_open(&self->probe, outputs, SIM_PIN_BIT(pin));
    double hertz = clock_frequency(&self->probe, pin, now, *gate);
    return hertz > 0 ? hertz : edge_frequency(&self->probe, pin, now, gate);
}

static sim_scpi_status measure(void *instrument, const char *arguments, FILE *reply)
{
    counter *self = instrument;
    const char *list = strstr(arguments, "(@");
    long input = list ? strtol(list + 2, NULL, 10) : 1;
    struct sim_outputs *outputs = sim_outputs_of(self->fixture);
    if (input < 1 || input > input_count(outputs))
        return SIM_SCPI_OUT_OF_RANGE;
    char *rest;
    double expected = strtod(arguments, &rest), resolution = *rest == ',' ? strtod(rest + 1, NULL) : 0;
    double gate = resolution > 0 ? fmin(fmax(TIME_RESOLUTION * expected / resolution, SHORTEST_GATE), TIMEOUT)
                                 : USUAL_GATE;

    double hertz = frequency(self, outputs, input, &gate);
    sim_wait(self->fixture, (sim_time)(gate * SIM_S));
    bool read = hertz > 0 && !sim_fault(self->fixture, "counter-no-reading");
    fprintf(reply, "%+.14E", read ? hertz * self->timebase : NO_READING);
    return SIM_SCPI_OK;
}

static sim_scpi_status accept_setting(void *instrument, const char *arguments, FILE *reply)
{
    (void)instrument, (void)arguments, (void)reply;
    return SIM_SCPI_OK;
}

static const sim_scpi_command commands[] = {
    {"MEASure:FREQuency?", measure},
    {"*RST", accept_setting},
    {"INPut1:COUPling", accept_setting},
    {"INPut2:COUPling", accept_setting},
    {NULL, NULL},
};

static void *create(sim_fixture *fixture)
{
    counter *self = sim_allocate(sizeof *self);
    self->fixture = fixture;
    self->scpi = (sim_scpi){.identity = "Backporch,Virtual counter,0,1", .commands = commands};
    self->timebase = 1 + sim_corner(fixture, "counter timebase", -1.5e-6, 0.2e-6, 1.5e-6);
    return self;
}

static void take_line(void *instrument, const char *line, FILE *reply)
{
    counter *self = instrument;
    sim_scpi_line(&self->scpi, self, line, reply);
}

static void describe(void *instrument, const sim_address *address, FILE *bench)
{
    const struct sim_outputs *outputs = sim_outputs_of(((counter *)instrument)->fixture);
    fprintf(bench, "    counter = { driver = \"scpi\", tcp = \"127.0.0.1:%u\", inputs = {", address->port);
    for (unsigned input = 1; input <= input_count(outputs); input++)
        fprintf(bench, " %s = %u,",
                on_analog_clock(outputs, input) ? outputs->analog_clock
                                                : outputs->pins[outputs->bus_pins + input - 1],
                input);
    fputs(" } },\n", bench);
}

static void list_faults(sim_catalogue *catalogue)
{
    sim_offer(
        catalogue,
        &(sim_fault_entry){.name = "counter-no-reading",
                           .kind = SIM_BENCH_FAULT,
                           .parts = "counter",
                           .description = "the counter's probe is off, so it gives up and answers 9.91E37"});
}

const sim_instrument sim_counter = {
    .name = "counter",
    .create = create,
    .line = take_line,
    .describe = describe,
    .list_faults = list_faults,
};
