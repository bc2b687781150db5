/* Where the sub-pictures lie in the main picture. The datasheet gives no units. Ours follow from its presets,
 * which must frame a third of the picture: 8 cycles of CKP for PHS and PHW, one for PHW0, and lines of a
 * field, all counted from the main picture's syncs. */
#include "chips/tc90a67f/chip.h"

#include <math.h>

#define CLOCKS_A_STEP 8

/* In lines, from the start of line 1. */
double tc90a67f_vsync_start(tc90a67f_timing timing)
{
    return timing.lines == 525 ? 3 : 0;
}

double tc90a67f_vsync_width(tc90a67f_timing timing)
{
    return timing.lines == 525 ? 3 : 2.5;
}

/* With WHINV set, the positive pulse on PHD is taken by its trailing edge. */
double tc90a67f_phd_delay(const tc90a67f *chip)
{
    return tc90a67f_bits(chip, PIP_MAIN_SYNC, 10, 10) ? PIP_HSYNC_WIDTH : 0;
}

int tc90a67f_main_clocks_a_line(const tc90a67f *chip)
{
    int phc = chip->scales.main_divider_signed ? tc90a67f_signed(chip, PIP_POSITION_50, 15, 9)
                                               : (int)tc90a67f_bits(chip, PIP_POSITION_50, 15, 9);
    return PIP_CLOCKS_A_LINE + phc * chip->scales.main_divider_step;
}

bool tc90a67f_main_sixty(const tc90a67f *chip, tc90a67f_timing timing)
{
    return tc90a67f_sixty(tc90a67f_bits(chip, PIP_MAIN_SYNC, 9, 8), timing.lines) ||
           tc90a67f_fault(chip, "pip-ignores-50hz");
}

unsigned tc90a67f_picture_count(const tc90a67f *chip)
{
    unsigned count = tc90a67f_bits(chip, PIP_DISPLAY, 0, 0) ? tc90a67f_bits(chip, PIP_DISPLAY, 3, 1) + 1 : 1;
    return count < PIP_MOST_PICTURES ? count : PIP_MOST_PICTURES;
}

static void place_line(const tc90a67f *chip, tc90a67f_timing timing, double line, tc90a67f_window *window)
{
    bool sixty = tc90a67f_main_sixty(chip, timing);
    double top =
        sixty ? tc90a67f_bits(chip, PIP_POSITION_60, 7, 0) : tc90a67f_bits(chip, PIP_POSITION_50, 8, 0);
    double origin = tc90a67f_vsync_start(timing) +
                    (tc90a67f_bits(chip, PIP_MAIN_SYNC, 11, 11) ? tc90a67f_vsync_width(timing) : 0);
    /* A quarter of a line keeps the sums clear of both fields' boundaries. */
    double from_origin = line + 0.25 - origin, fields = floor(from_origin / (timing.lines / 2.0));
    int row = (int)floor(from_origin - fields * timing.lines / 2 - top);
    window->rows = (int)tc90a67f_bits(chip, sixty ? PIP_SIZE_60 : PIP_SIZE_50, 8, 0);
    window->field = (unsigned)sim_wrap((int64_t)fields, 2);
    window->shown = row >= 0 && row < window->rows * (int)tc90a67f_picture_count(chip) / window->columns &&
                    !(window->field && tc90a67f_fault(chip, "pip-in-one-field-only"));
    if (window->shown) {
        window->first_picture = row / window->rows;
        window->row = row % window->rows;
    }
}

tc90a67f_window tc90a67f_window_at(const tc90a67f *chip, double time)
{
    tc90a67f_timing timing = tc90a67f_main_timing(chip, time);
    int clocks = tc90a67f_main_clocks_a_line(chip);
    double delay = tc90a67f_phd_delay(chip), line = floor((time - delay) * timing.line_hertz + 1e-6);
    tc90a67f_window window = {
        .line_start = delay + line / timing.line_hertz,
        .clock_seconds = 1 / timing.line_hertz / clocks,
        .left = (int)(CLOCKS_A_STEP * tc90a67f_bits(chip, PIP_POSITION_60, 15, 8)) + 1,
        .width = (int)(CLOCKS_A_STEP * tc90a67f_bits(chip, PIP_SIZE_60, 15, 9) +
                       tc90a67f_bits(chip, PIP_SIZE_50, 11, 9)),
        .columns = tc90a67f_bits(chip, PIP_DISPLAY, 8, 8) ? 1 : (int)tc90a67f_picture_count(chip)};
    bool enabled = chip->awake && tc90a67f_bits(chip, PIP_DISPLAY, 4, 4) && timing.vertical &&
                   (chip->pipen || tc90a67f_fault(chip, "pipen-ignored")) &&
                   !tc90a67f_fault(chip, "pip-never-shown");
    int room = clocks - window.left - (int)tc90a67f_bits(chip, PIP_FRAME, 15, 14);
    window.total = enabled ? (int)fmin(window.width * window.columns, room) : 0;
    if (window.total > 0)
        place_line(chip, timing, line, &window);
    return window;
}
