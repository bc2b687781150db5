/* Options, the state that outlives a client, and the log. */
#include "bed.h"

#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

struct bed *bed;
struct options option;
static int log_file;

#define OPTION(name, value)                                                                                  \
    {                                                                                                        \
#name, &option.name, value                                                                           \
    }

/* Where FTDI's documents leave a behaviour open, each reading is an option. */
static const struct {
    const char *name;
    long *place, value;
} OPTIONS[] = {
    OPTION(chip, 232),
    OPTION(packet, 512),
    OPTION(serial, 1),
    OPTION(denied, 0),
    OPTION(stall, 0),      /* bit n: vendor request n stalls */
    OPTION(unplug, 0),     /* after this many bytes written */
    OPTION(hang, 0),       /* likewise, but the cable stays and says nothing */
    OPTION(signals, 0),    /* a handled signal keeps interrupting the client */
    OPTION(old_kernel, 0), /* usbfs has no capabilities, so libusb splits transfers */
    OPTION(gpio_time, 150),
    OPTION(gpio_early, 0),          /* 80h and 81h act as they begin, not as they end */
    OPTION(gpio_order, 0),          /* 1: value first; 2: direction first */
    OPTION(junk, 0),                /* the unused bits of a short read: 1 ones, 2 earlier data */
    OPTION(latched_reads, 0),       /* an output reads as what was written to it */
    OPTION(mode_keeps_pins, 0),     /* selecting MPSSE again leaves the pins alone */
    OPTION(mode_time, 0),           /* a new mode drops the bytes that come in this time */
    OPTION(blind, 0),               /* request 0Ch reads 0 in UART mode */
    OPTION(reset_latency, 0),       /* the reset request puts the latency timer back to 16 ms */
    OPTION(flush_keeps_command, 0), /* emptying the FIFO leaves a command half done */
    OPTION(late_sample, 0),         /* a read on the rising edge sees the level just after it */
    OPTION(feedback, 0),            /* SCL is wired to AD5 too */
    OPTION(port, I2C),              /* see enum port */
    OPTION(fixed_pointer, 0),
    OPTION(stretch, 0),
    OPTION(stretch_at, 0), /* see enum place in board.c */
    OPTION(rise, 0),
};

static void read_options(void)
{
    char text[512];
    const char *given = getenv("BED_OPTIONS");
    snprintf(text, sizeof text, " %s", given ? given : "");
    for (size_t i = 0; i < sizeof OPTIONS / sizeof *OPTIONS; i++) {
        char key[40];
        int length = snprintf(key, sizeof key, " %s=", OPTIONS[i].name);
        const char *found = strstr(text, key);
        *OPTIONS[i].place = found ? strtol(found + length, NULL, 0) : OPTIONS[i].value;
    }
}

int bed_open(const char *name, int flags)
{
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", getenv("BED_FOLDER"), name);
    return openat(AT_FDCWD, path, flags | O_CLOEXEC, 0600);
}

void bed_start(void)
{
    if (bed)
        return;
    read_options();
    log_file = bed_open("log", O_WRONLY | O_CREAT | O_APPEND);
    int state = bed_open("state", O_RDWR | O_CREAT);
    if (state < 0 || ftruncate(state, sizeof *bed) != 0)
        abort();
    bed = mmap(NULL, sizeof *bed, PROT_READ | PROT_WRITE, MAP_SHARED, state, 0);
    close(state);
    if (bed->powered)
        return;
    bed->powered = true;
    board_power_on();
    for (int i = 0; i < MAX_CHANNELS; i++) {
        bed->channels[i] = (struct channel){.latency = 16, .divide_by_5 = true, .time = 1e6};
        engine_drive(&bed->channels[i]);
    }
}

double bed_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

void bed_log(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vdprintf(log_file, format, arguments);
    va_end(arguments);
}

void at_least(const char *name, double time, double minimum)
{
    if (time < minimum - 0.5)
        bed_log("wrong: %s of %.0f ns\n", name, time);
}
