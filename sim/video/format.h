/* The generator's format buffer: a stock format, and the commands that edit it. */
#ifndef SIM_VIDEO_FORMAT_H
#define SIM_VIDEO_FORMAT_H

#include "video/signal.h"

/* Under the names of their commands. Delays run from the end of the picture to the start of sync. */
typedef enum {
    SIM_HRAT,
    SIM_HTOT,
    SIM_HRES,
    SIM_HSPD,
    SIM_HSPW,
    SIM_VTOT,
    SIM_VRES,
    SIM_VSPD,
    SIM_VSPW,
    SIM_SCAN,
    SIM_HSPP,
    SIM_VSPP,
    SIM_FORMAT_PARAMETERS
} sim_format_parameter;

typedef struct {
    const sim_raster *stock;
    double values[SIM_FORMAT_PARAMETERS];
} sim_video_format;

sim_video_format sim_format_of(const sim_raster *stock);
/* The parameter that the first `length` letters name, or -1. */
int sim_format_parameter_named(const char *name, size_t length);
/* False, with nothing changed, if the parameter cannot have that value. */
bool sim_format_edit(sim_video_format *format, sim_format_parameter parameter, const char *value);
/* Why the parameters do not make a raster together, or NULL. */
const char *sim_format_conflict(const sim_video_format *format);
bool sim_format_same(const sim_video_format *one, const sim_video_format *other);
sim_raster sim_format_raster(const sim_video_format *format);

#endif
