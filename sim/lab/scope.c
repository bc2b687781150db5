/* A four-channel oscilloscope with the commands of a Keysight InfiniiVision. */
#include "core/board.h"
#include "core/scpi.h"
#include "lab/acquisition.h"

#include <stdlib.h>
#include <string.h>

#define DIVISIONS_UP 8
#define DIVISIONS_ACROSS 10
/* Bit 3 of the operation status register. */
#define RUNNING 8
#define TRANSFER_TIME (2 * SIM_MS)
#define TIME_A_BYTE 200

typedef struct {
    sim_scope_settings acquisition;
    unsigned auto_sweep, source, word_format, low_byte_first;
} settings;

typedef struct {
    sim_scpi scpi;
    settings set;
    bool armed;
    sim_acquisition acquisition;
} scope;

/* A fixture's instruments are made right after its board. */
static const sim_scope_probe *attached;

static const char *const channel_names[] = {"CHANnel1", "CHANnel2", "CHANnel3", "CHANnel4", NULL};
static const char *const input_names[] = {"CHANnel1", "CHANnel2", "CHANnel3", "CHANnel4", "EXTernal", NULL};

static const settings after_reset = {
    .acquisition = {.channels = {{40, 0, true}, {40, 0, false}, {40, 0, false}, {40, 0, false}},
                    .seconds = 1e-3,
                    .points = 1000},
    .auto_sweep = true};

#define CHOICES(...) ((const char *const[]){__VA_ARGS__, NULL})
/* Defines a command that is one expression in `self` and `arguments`. */
#define SETTING(name, outcome)                                                                               \
    static sim_scpi_status name(void *instrument, const char *arguments, FILE *reply)                        \
    {                                                                                                        \
        scope *self = instrument;                                                                            \
        (void)self, (void)reply;                                                                             \
        return outcome;                                                                                      \
    }

static sim_scope_channel *named_channel(scope *self)
{
    return &self->set.acquisition.channels[*strpbrk(self->scpi.header, "1234") - '1'];
}

static sim_scpi_status a_division(const char *arguments, double min, double max, int divisions, double *range)
{
    sim_scpi_status status = sim_scpi_number(arguments, min / divisions, max / divisions, range);
    *range *= status == SIM_SCPI_OK ? divisions : 1;
    return status;
}

/* For settings of which only some values are modelled, and make no difference. */
static sim_scpi_status one_of(const char *arguments, const char *const *choices)
{
    unsigned choice;
    return sim_scpi_choice(arguments, choices, &choice);
}

SETTING(set_shown, sim_scpi_switch(arguments, &named_channel(self)->shown))
SETTING(set_range, sim_scpi_number(arguments, 0.08, 400, &named_channel(self)->range))
SETTING(set_scale, a_division(arguments, 0.08, 400, DIVISIONS_UP, &named_channel(self)->range))
SETTING(set_offset, sim_scpi_number(arguments, -20, 20, &named_channel(self)->offset))
SETTING(set_seconds, sim_scpi_number(arguments, 5e-8, 500, &self->set.acquisition.seconds))
SETTING(set_time_scale, a_division(arguments, 5e-8, 500, DIVISIONS_ACROSS, &self->set.acquisition.seconds))
SETTING(set_position, sim_scpi_number(arguments, -500, 500, &self->set.acquisition.position))
SETTING(set_type,
        sim_scpi_choice(arguments, CHOICES("NORMal", "HRESolution"), &self->set.acquisition.high_resolution))
SETTING(set_sweep, sim_scpi_choice(arguments, CHOICES("NORMal", "AUTO"), &self->set.auto_sweep))
SETTING(set_trigger, sim_scpi_choice(arguments, input_names, &self->set.acquisition.trigger_input))
SETTING(set_slope,
        sim_scpi_choice(arguments, CHOICES("POSitive", "NEGative"), &self->set.acquisition.trigger_falling))
SETTING(set_level, sim_scpi_number(arguments, -20, 20, &self->set.acquisition.trigger_level))
SETTING(set_points, sim_scpi_number(arguments, 100, SIM_SCOPE_MOST_POINTS, &self->set.acquisition.points))
SETTING(set_source, sim_scpi_choice(arguments, channel_names, &self->set.source))
SETTING(set_format, sim_scpi_choice(arguments, CHOICES("BYTE", "WORD"), &self->set.word_format))
SETTING(set_order, sim_scpi_choice(arguments, CHOICES("MSBFirst", "LSBFirst"), &self->set.low_byte_first))
SETTING(only_dc, one_of(arguments, CHOICES("DC")))
SETTING(only_main, one_of(arguments, CHOICES("MAIN")))
SETTING(only_centre, one_of(arguments, CHOICES("CENTer")))
SETTING(only_edge, one_of(arguments, CHOICES("EDGE")))
SETTING(only_on, one_of(arguments, CHOICES("1", "ON")))
SETTING(any_points_mode, one_of(arguments, CHOICES("NORMal", "MAXimum", "RAW")))

static void try_to_acquire(scope *self, bool forced)
{
    const sim_scope_settings *wanted = &self->set.acquisition;
    self->armed = self->armed && !sim_acquire(&self->acquisition, wanted, forced) &&
                  !(self->set.auto_sweep && sim_acquire(&self->acquisition, wanted, true));
}

static sim_scpi_status single(void *instrument, const char *arguments, FILE *reply)
{
    scope *self = instrument;
    (void)arguments, (void)reply;
    for (unsigned i = 0; i < SIM_SCOPE_CHANNELS; i++)
        self->acquisition.traces[i].count = 0;
    self->armed = true;
    try_to_acquire(self, false);
    return SIM_SCPI_OK;
}

static sim_scpi_status force(void *instrument, const char *arguments, FILE *reply)
{
    (void)arguments, (void)reply;
    try_to_acquire(instrument, true);
    return SIM_SCPI_OK;
}

static sim_scpi_status stop(void *instrument, const char *arguments, FILE *reply)
{
    (void)arguments, (void)reply;
    ((scope *)instrument)->armed = false;
    return SIM_SCPI_OK;
}

static sim_scpi_status reset(void *instrument, const char *arguments, FILE *reply)
{
    ((scope *)instrument)->set = after_reset;
    return stop(instrument, arguments, reply);
}

static sim_scpi_status condition(void *instrument, const char *arguments, FILE *reply)
{
    scope *self = instrument;
    (void)arguments;
    try_to_acquire(self, false);
    fprintf(reply, "%+d", self->armed ? RUNNING : 0);
    return SIM_SCPI_OK;
}

static sim_scpi_status preamble(void *instrument, const char *arguments, FILE *reply)
{
    const scope *self = instrument;
    const sim_acquisition *last = &self->acquisition;
    const sim_scope_trace *trace = &last->traces[self->set.source];
    int words_a_value = self->set.word_format ? 1 : 256;
    (void)arguments;
    fprintf(reply, "+%u,%+d,+%zu,+1,%+.8E,%+.8E,+0,%+.8E,%+.8E,%+d", self->set.word_format,
            last->high_resolution ? 3 : 0, trace->count, last->interval, last->origin,
            trace->volts_a_word * words_a_value, trace->centre_volts, SIM_SCOPE_CENTRE_WORD / words_a_value);
    return SIM_SCPI_OK;
}

/* An IEEE 488.2 block of definite length. */
static sim_scpi_status data(void *instrument, const char *arguments, FILE *reply)
{
    const scope *self = instrument;
    const sim_scope_trace *trace = &self->acquisition.traces[self->set.source];
    size_t width = self->set.word_format ? 2 : 1, size = trace->count * width;
    size_t high = self->set.word_format && self->set.low_byte_first, low = width - 1 - high;
    uint8_t *bytes = sim_allocate(size + 1);
    (void)arguments;
    for (size_t i = 0; i < trace->count; i++) {
        bytes[i * width + low] = (uint8_t)trace->words[i];
        bytes[i * width + high] = (uint8_t)(trace->words[i] >> 8);
    }
    fprintf(reply, "#8%08zu", size);
    fwrite(bytes, 1, size, reply);
    free(bytes);
    sim_wait(self->acquisition.fixture, TRANSFER_TIME + (sim_time)size * TIME_A_BYTE);
    return SIM_SCPI_OK;
}

#define CHANNEL_COMMANDS(n)                                                                                  \
    {"CHANnel" #n ":DISPlay", set_shown}, {"CHANnel" #n ":RANGe", set_range},                                \
        {"CHANnel" #n ":SCALe", set_scale}, {"CHANnel" #n ":OFFSet", set_offset},                            \
    {                                                                                                        \
        "CHANnel" #n ":COUPling", only_dc                                                                    \
    }

static const sim_scpi_command commands[] = {
    {"WAVeform:SOURce", set_source},
    {"WAVeform:DATA?", data},
    {"WAVeform:PREamble?", preamble},
    {"SINGle", single},
    {"OPERegister:CONDition?", condition},
    {"STOP", stop},
    {"TIMebase:RANGe", set_seconds},
    {"TIMebase:SCALe", set_time_scale},
    {"TIMebase:POSition", set_position},
    {"TIMebase:MODE", only_main},
    {"TIMebase:REFerence", only_centre},
    {"ACQuire:TYPE", set_type},
    {"TRIGger:FORCe", force},
    {"TRIGger:MODE", only_edge},
    {"TRIGger:SWEep", set_sweep},
    {"TRIGger[:EDGE]:SOURce", set_trigger},
    {"TRIGger[:EDGE]:SLOPe", set_slope},
    {"TRIGger[:EDGE]:LEVel", set_level},
    {"TRIGger[:EDGE]:COUPling", only_dc},
    {"WAVeform:POINts", set_points},
    {"WAVeform:POINts:MODE", any_points_mode},
    {"WAVeform:FORMat", set_format},
    {"WAVeform:BYTeorder", set_order},
    {"WAVeform:UNSigned", only_on},
    CHANNEL_COMMANDS(1),
    CHANNEL_COMMANDS(2),
    CHANNEL_COMMANDS(3),
    CHANNEL_COMMANDS(4),
    {"*RST", reset},
    {NULL, NULL},
};

void sim_scope_attach(const sim_scope_probe *probes)
{
    attached = probes;
}

static void *create(sim_fixture *fixture)
{
    scope *self = sim_allocate(sizeof *self);
    self->scpi = (sim_scpi){.identity = "Backporch,Virtual oscilloscope,0,1", .commands = commands};
    self->set = after_reset;
    self->acquisition.fixture = fixture;
    self->acquisition.probes = attached;
    return self;
}

static void take_line(void *instrument, const char *line, FILE *reply)
{
    sim_scpi_line(&((scope *)instrument)->scpi, instrument, line, reply);
}

static void describe(void *instrument, const sim_address *address, FILE *bench)
{
    const sim_scope_probe *probes = ((scope *)instrument)->acquisition.probes;
    fprintf(bench, "    scope = { driver = \"scpi\", tcp = \"127.0.0.1:%u\", inputs = {", address->port);
    for (unsigned i = 0; i < SIM_SCOPE_CHANNELS; i++)
        if (probes[i].pin)
            fprintf(bench, " %s = %u,", probes[i].pin, i + 1);
    fputs(" }", bench);
    if (probes[SIM_SCOPE_CHANNELS].pin)
        fprintf(bench, ", external = \"%s\"", probes[SIM_SCOPE_CHANNELS].pin);
    fputs(" },\n", bench);
}

const sim_instrument sim_scope = {.name = "scope", .create = create, .line = take_line, .describe = describe};
