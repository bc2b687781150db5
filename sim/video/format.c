#include "video/format.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

#define NAME_LENGTH 4
#define FASTEST_PIXELS 400e6

static const struct {
    const char *name;
    double least, most;
} parameters[SIM_FORMAT_PARAMETERS] = {
    [SIM_HRAT] = {"HRAT", 1e3, 250e3}, [SIM_HTOT] = {"HTOT", 32, 65535}, [SIM_HRES] = {"HRES", 16, 65535},
    [SIM_HSPD] = {"HSPD", 0, 65535},   [SIM_HSPW] = {"HSPW", 1, 65535},  [SIM_VTOT] = {"VTOT", 2, 4096},
    [SIM_VRES] = {"VRES", 1, 4096},    [SIM_VSPD] = {"VSPD", 0, 4096},   [SIM_VSPW] = {"VSPW", 1, 4096},
    [SIM_SCAN] = {"SCAN", 1, 2},       [SIM_HSPP] = {"HSPP", 0, 1},      [SIM_VSPP] = {"VSPP", 0, 1},
};

sim_video_format sim_format_of(const sim_raster *stock)
{
    int fields = stock->interlaced ? 2 : 1, blank_lines = (stock->lines - stock->height) / fields;
    return (sim_video_format){stock,
                              {[SIM_HRAT] = stock->megahertz * 1e6 / sim_raster_pixels(stock),
                               [SIM_HTOT] = sim_raster_pixels(stock),
                               [SIM_HRES] = stock->width,
                               [SIM_HSPD] = stock->h_front,
                               [SIM_HSPW] = stock->h_sync,
                               [SIM_VTOT] = stock->lines,
                               [SIM_VRES] = stock->height,
                               [SIM_VSPD] = blank_lines - stock->v_sync - stock->v_back,
                               [SIM_VSPW] = stock->v_sync,
                               [SIM_SCAN] = fields,
                               [SIM_HSPP] = stock->polarities[0] == '+',
                               [SIM_VSPP] = stock->polarities[1] == '+'}};
}

int sim_format_parameter_named(const char *name, size_t length)
{
    for (int i = 0; length == NAME_LENGTH && i < SIM_FORMAT_PARAMETERS; i++)
        if (strncasecmp(name, parameters[i].name, NAME_LENGTH) == 0)
            return i;
    return -1;
}

bool sim_format_edit(sim_video_format *format, sim_format_parameter parameter, const char *value)
{
    char *end;
    double number = strtod(value, &end);
    bool allowed = end != value && !*end && number >= parameters[parameter].least &&
                   number <= parameters[parameter].most && (parameter == SIM_HRAT || number == floor(number));
    if (allowed)
        format->values[parameter] = number;
    return allowed;
}

static bool agree_before(const sim_video_format *one, const sim_video_format *other, int end)
{
    for (int i = 0; i < end; i++)
        if (one->values[i] != other->values[i])
            return false;
    return one->stock == other->stock;
}

bool sim_format_same(const sim_video_format *one, const sim_video_format *other)
{
    return agree_before(one, other, SIM_FORMAT_PARAMETERS);
}

sim_raster sim_format_raster(const sim_video_format *format)
{
    static const char *const polarities[2][2] = {{"--", "-+"}, {"+-", "++"}};
    const sim_video_format stock = sim_format_of(format->stock);
    int value[SIM_FORMAT_PARAMETERS];
    for (int i = 0; i < SIM_FORMAT_PARAMETERS; i++)
        value[i] = (int)format->values[i];
    return (sim_raster){
        .name = agree_before(format, &stock, SIM_HSPP) ? format->stock->name : NULL,
        .megahertz = format->values[SIM_HRAT] * value[SIM_HTOT] / 1e6,
        .width = value[SIM_HRES],
        .h_front = value[SIM_HSPD],
        .h_sync = value[SIM_HSPW],
        .h_back = value[SIM_HTOT] - value[SIM_HRES] - value[SIM_HSPD] - value[SIM_HSPW],
        .height = value[SIM_VRES],
        .lines = value[SIM_VTOT],
        .v_sync = value[SIM_VSPW],
        .v_back = (value[SIM_VTOT] - value[SIM_VRES]) / value[SIM_SCAN] - value[SIM_VSPD] - value[SIM_VSPW],
        .polarities = polarities[value[SIM_HSPP]][value[SIM_VSPP]],
        .family = format->stock->family,
        .interlaced = value[SIM_SCAN] == 2,
    };
}

const char *sim_format_conflict(const sim_video_format *format)
{
    sim_raster raster = sim_format_raster(format);
    if (raster.megahertz * 1e6 > FASTEST_PIXELS)
        return "Execution error: pixel rate too high";
    if (raster.h_back < 0)
        return "Execution error: HTOT is less than HRES, HSPD and HSPW";
    if (raster.v_back < 0)
        return "Execution error: VTOT is less than VRES, VSPD and VSPW";
    if (raster.interlaced && raster.lines % 2 == 0)
        return "Execution error: VTOT must be odd when interlaced";
    return NULL;
}
