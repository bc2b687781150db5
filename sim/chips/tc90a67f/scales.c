#include "chips/tc90a67f/scales.h"

#include "core/random.h"

#include <math.h>

static int whole(const sim_fixture *fixture, const char *name, int min, int typical, int max)
{
    return (int)lround(sim_corner(fixture, name, min, typical, max));
}

tc90a67f_scales tc90a67f_draw_scales(const sim_fixture *fixture)
{
    static const char *const spans[] = {"YOUT span", "ROUT span", "BOUT span"};
    static const char *const bows[] = {"YOUT bow", "ROUT bow", "BOUT bow"};
    double wide_band = sim_corner(fixture, "luma band", 1.8e6, 2e6, 2.2e6);
    tc90a67f_scales scales = {
        .main_divider_step = whole(fixture, "PHC step", 1, 2, 2),
        .main_divider_signed = whole(fixture, "PHC signed", 0, 1, 1),
        .sub_divider_step =
            whole(fixture, "CHLOAD step", 1, 2, 2) * (whole(fixture, "CHLOAD counts up", 0, 1, 1) ? -1 : 1),
        .start_step = 2 * whole(fixture, "CHS step", 1, 2, 2),
        .rough_delay_step = whole(fixture, "YDLY1 step", 2, 4, 4),
        .frame_step = 2 * whole(fixture, "FRAMEW step", 1, 2, 3),
        .first_clock = whole(fixture, "CHS origin", 267, 279, 291),
        .first_line = whole(fixture, "CVS origin", -2, 0, 2),
        .luma_hertz = {wide_band, wide_band * sim_corner(fixture, "luma low band", 0.6, 0.65, 0.75)},
        .chroma_spread = sim_corner(fixture, "chroma band", 4.5, 5, 5.5),
        .gain_law = sim_corner(fixture, "gain law", 0, 0.5, 1),
        .most_acc_gain = sim_corner(fixture, "ACC range", 4, 6, 8),
        .black = whole(fixture, "black", 8, 16, 20),
        .blue_bar = whole(fixture, "colour level", 70, 88, 100),
        .blue_step = whole(fixture, "BLEVEL step", 24, 32, 40),
        .burst = sim_corner(fixture, "burst", 60, 81, 100),
        .swing = sim_corner(fixture, "burst swing", 0.9, 1.1, 1.4),
        .slice_rise = sim_corner(fixture, "slice level", 26, 32, 36),
        .width_step = sim_corner(fixture, "start bit step", 80e-9, 83e-9, 130e-9),
        .edge_margin = sim_corner(fixture, "caption edge margin", 500e-9, 650e-9, 800e-9),
        .cycles_missed = whole(fixture, "run-in missed", 0, 0, 1),
    };
    for (unsigned i = 0; i < PIP_COMPONENTS; i++) {
        scales.dac_span[i] = sim_corner(fixture, spans[i], 0.94, 0.99, 1);
        scales.dac_bow[i] = sim_corner(fixture, bows[i], -1, 0.2, 1);
    }
    return scales;
}
