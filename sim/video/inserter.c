/* A box in line with the generator, which adds stray sync pulses or Macrovision's pseudo-syncs. */
#include "video/inserter.h"

#include "core/board.h"
#include "core/text.h"

#include <string.h>

#define NANOSECOND 1e-9
#define LONGEST_NANOSECONDS 1000000
#define LAST_LINE 4095

static bool read_seconds(const char *text, double *seconds)
{
    uint32_t nanoseconds;
    if (!sim_parse_integer(text, &nanoseconds) || nanoseconds > LONGEST_NANOSECONDS)
        return false;
    *seconds = nanoseconds * NANOSECOND;
    return true;
}

static bool read_line(const char *text, int *line)
{
    uint32_t number;
    if (!sim_parse_integer(text, &number) || number > LAST_LINE)
        return false;
    *line = (int)number;
    return true;
}

static bool read_option(const char *name, const char *value, sim_insertion *insertion)
{
    sim_stray *stray = &insertion->stray;
    if (strcmp(name, "--stray") == 0) {
        stray->wire = strcmp(value, "hd") == 0   ? SIM_ON_HD
                      : strcmp(value, "vd") == 0 ? SIM_ON_VD
                                                 : SIM_NO_STRAY;
        return stray->wire != SIM_NO_STRAY;
    }
    if (strcmp(name, "--protection") == 0) {
        insertion->macrovision = strcmp(value, "macrovision") == 0;
        return insertion->macrovision;
    }
    if (strcmp(name, "--at") == 0)
        return read_seconds(value, &stray->at);
    if (strcmp(name, "--width") == 0)
        return read_seconds(value, &stray->width);
    return strcmp(name, "--line") == 0 && read_line(value, &stray->line);
}

bool sim_insertion_read(int argc, char **argv, sim_insertion *insertion, FILE *err)
{
    sim_insertion asked = {.stray.line = SIM_EVERY_LINE};
    for (int i = 1; i < argc; i += 2) {
        const char *value = i + 1 < argc ? argv[i + 1] : "";
        if (!read_option(argv[i], value, &asked)) {
            fprintf(err, "%s: cannot use %s %s\n", argv[0], argv[i], value);
            return false;
        }
    }
    if ((asked.stray.wire != SIM_NO_STRAY) != (asked.stray.width > 0)) {
        fprintf(err, "%s: a stray pulse needs both --stray and --width\n", argv[0]);
        return false;
    }
    *insertion = asked;
    return true;
}

void sim_inserter_describe(const char *command, FILE *bench)
{
    fprintf(
        bench,
        "      can = { timings = true, strays = { \"hd\", \"vd\" }, protections = { \"macrovision\" } },\n"
        "      inserter = { %s,\n"
        "        { \"--stray\", \"{stray}\", \"--at\", \"{stray_at}\", \"--width\", \"{stray_width}\" },\n"
        "        { \"--line\", \"{stray_line}\" }, { \"--protection\", \"{protection}\" } },\n",
        command);
}
