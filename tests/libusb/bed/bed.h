/* An FTDI cable and a board in place of udev, sysfs and usbfs, preloaded beneath the system's libusb.
 * It runs in real time, on a thread of its own, and shares nothing with the product or the virtual bench.
 * BED_FOLDER holds its state, which outlives a client, and its log. BED_OPTIONS is "name=value ...". */
#ifndef BED_H
#define BED_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#pragma GCC visibility push(hidden)

enum {
    SCL = 0x01,
    DATA_OUT = 0x02,
    DATA_IN = 0x04,
    RESET = 0x40,
    FEEDBACK = 0x20
};
enum {
    MAX_CHANNELS = 4,
    MAX_FIFO = 4096
};

struct fifo {
    uint8_t bytes[MAX_FIFO];
    int head, count;
};

struct channel {
    struct fifo commands, replies;
    double time, last_packet, mode_set; /* nanoseconds, as all times here */
    int mode, latency, divisor, urgent, opcode, bytes_left;
    bool divide_by_5, three_phase, loopback, driver_detached;
    unsigned value, direction, drive_zero, shifter;
};

struct board {
    uint8_t registers[256], defaults[256], writable[256], pointer, byte;
    unsigned low, high; /* the pins that the cable drives each way */
    bool scl, sda, in_reset, busy, selected, reading, holds_scl, holds_sda, next_sda, fighting;
    int bit, index, length;
    double release, rose, fell, changed, started, stopped, reset_fell;
    char transfer[2048];
};

enum port {
    I2C,
    VIP,
    VMI_A,
    VMI_B,
    VMI_C
};
enum stage {
    IDLE,
    HEAD,
    PHASES
};

struct decoder {
    uint8_t registers[256], program[4096], address, command, taken, given;
    unsigned place, loaded, sum;
    unsigned pulled, low,
        driven; /* the pins that the cable pulls low, and that the chip pulls low or drives */
    enum stage stage;
    int cycle;
    bool was_idle, stopping, acknowledged, moving;
    double busy_until, changed, strobed, addressed;
};

struct bed {
    bool powered;
    long written;
    struct channel channels[MAX_CHANNELS];
    struct board board;
    struct decoder decoder;
};

struct options {
    long chip, packet, serial, denied, stall, unplug, hang, signals, old_kernel;
    long gpio_time, gpio_early, gpio_order, junk, latched_reads, mode_keeps_pins, mode_time, blind;
    long reset_latency, flush_keeps_command, late_sample, feedback;
    long port, fixed_pointer, stretch, stretch_at, rise;
};

extern struct bed *bed;
extern struct options option;

/* setup.c */
void bed_start(void);
double bed_now(void);
int bed_open(const char *name, int flags);
void bed_log(const char *format, ...) __attribute__((format(printf, 1, 2)));
void at_least(const char *name, double time, double minimum);

/* device.c. A negative length is a stall. */
int device_channels(void);
int device_fifo_size(void);
int device_descriptors(uint8_t *out);
int device_control(const uint8_t *setup, uint8_t *data);
int device_take(struct channel *channel, const uint8_t *bytes, int count);
int device_packet(struct channel *channel, uint8_t *out);

/* engine.c */
void fifo_put(struct fifo *fifo, unsigned byte);
unsigned fifo_get(struct fifo *fifo);
void engine_drive(struct channel *channel);
unsigned engine_pins(struct channel *channel);
void engine_run(struct channel *channel);

/* board.c */
void board_power_on(void);
void board_drive(double time, unsigned low, unsigned high);
unsigned board_levels(double time);

/* decoder.c */
void decoder_drive(double time, unsigned low, unsigned high);
unsigned decoder_levels(double time);

/* usbfs.c */
int usbfs_open(void);
bool usbfs_unplugged(void);

#pragma GCC visibility pop

#endif
