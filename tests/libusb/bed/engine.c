/* The MPSSE, after FTDI AN_108, less JTAG, idle clocks and adaptive clocking, which it logs as wrong.
 * Channel A is wired to the board; the others have only their pull-ups. */
#include "bed.h"

enum {
    WRITE_FALLING = 1,
    BITS = 2,
    READ_FALLING = 4,
    LSB_FIRST = 8,
    WRITE = 0x10,
    READ = 0x20,
    TMS = 0x40
};
enum {
    UART_OUTPUTS = 0x15,
    SKEW = 5
};

void fifo_put(struct fifo *fifo, unsigned byte)
{
    fifo->bytes[(fifo->head + fifo->count++) % MAX_FIFO] = (uint8_t)byte;
}

unsigned fifo_get(struct fifo *fifo)
{
    unsigned byte = fifo->bytes[fifo->head];
    fifo->head = (fifo->head + 1) % MAX_FIFO;
    fifo->count--;
    return byte;
}

void engine_drive(struct channel *channel)
{
    unsigned floating = channel->mode == 2 ? channel->drive_zero : 0;
    if (channel != bed->channels)
        return;
    unsigned low = channel->mode ? channel->direction & ~channel->value : 0;
    unsigned high = channel->mode ? channel->direction & channel->value & ~floating : UART_OUTPUTS;
    (option.port == I2C ? board_drive : decoder_drive)(channel->time, low, high);
}

unsigned engine_pins(struct channel *channel)
{
    unsigned latched = option.latched_reads || channel != bed->channels ? channel->direction : 0;
    unsigned levels = 0xFFFF;
    if (channel == bed->channels)
        levels = (option.port == I2C ? board_levels : decoder_levels)(channel->time);
    return (levels & ~latched) | (channel->value & latched);
}

static void change(struct channel *channel, unsigned *bits, unsigned mask, unsigned to)
{
    *bits = (*bits & ~mask) | (to & mask);
    engine_drive(channel);
}

static void set_pins(struct channel *channel, unsigned shift, unsigned value, unsigned direction)
{
    unsigned mask = 0xFFu << shift;
    if (option.gpio_order == 1)
        change(channel, &channel->value, mask, value << shift);
    if (option.gpio_order == 2)
        change(channel, &channel->direction, mask, direction << shift);
    channel->time += SKEW;
    channel->value = (channel->value & ~mask) | value << shift;
    change(channel, &channel->direction, mask, direction << shift);
    channel->time -= SKEW;
}

static void pin_command(struct channel *channel, unsigned opcode, const unsigned *operands)
{
    unsigned shift = opcode & 2 ? 8 : 0;
    channel->time += option.gpio_early ? 0 : (double)option.gpio_time;
    if (opcode & 1)
        fifo_put(&channel->replies, engine_pins(channel) >> shift);
    else
        set_pins(channel, shift, operands[0], operands[1]);
    channel->time += option.gpio_early ? (double)option.gpio_time : 0;
}

static double half_period(const struct channel *channel)
{
    return (channel->divisor + 1) * 1e3 / (channel->divide_by_5 ? 12 : 60);
}

/* Half a period, then one edge of the clock. Returns the data input if the opcode reads on this edge. */
static unsigned clock_edge(struct channel *channel, unsigned opcode)
{
    bool falling = channel->value & SCL;
    channel->time += half_period(channel);
    unsigned seen = engine_pins(channel);
    change(channel, &channel->value, SCL, ~channel->value);
    if (option.late_sample && !falling)
        seen = engine_pins(channel);
    seen = channel->loopback ? channel->value << 1 : seen;
    return falling == !!(opcode & READ_FALLING) && seen & DATA_IN;
}

static unsigned clock_bit(struct channel *channel, unsigned opcode, bool bit)
{
    bool on_first_edge = !channel->three_phase && !!(opcode & WRITE_FALLING) == !!(channel->value & SCL);
    unsigned data = opcode & WRITE ? DATA_OUT : 0;
    change(channel, &channel->value, on_first_edge ? 0 : data, bit ? DATA_OUT : 0);
    unsigned seen = clock_edge(channel, opcode);
    change(channel, &channel->value, data, bit ? DATA_OUT : 0);
    seen |= clock_edge(channel, opcode);
    channel->time += channel->three_phase ? half_period(channel) : 0;
    return seen;
}

static void shift(struct channel *channel, unsigned opcode, unsigned count, unsigned byte)
{
    unsigned got = option.junk == 1 ? 0xFF : option.junk == 2 ? channel->shifter : 0;
    for (unsigned i = 0; i < count; i++) {
        bool bit = byte >> (opcode & LSB_FIRST ? i : 7 - i) & 1;
        unsigned seen = clock_bit(channel, opcode, bit);
        got = (opcode & LSB_FIRST ? got >> 1 | seen << 7 : got << 1 | seen) & 0xFF;
    }
    channel->shifter = got;
    if (opcode & READ)
        fifo_put(&channel->replies, got);
}

static bool is_shift(unsigned opcode)
{
    bool same_edge = opcode & WRITE && opcode & READ && !(opcode & WRITE_FALLING) == !(opcode & READ_FALLING);
    return opcode < TMS && opcode & (WRITE | READ) && !same_edge;
}

static int operand_count(unsigned opcode)
{
    if (is_shift(opcode))
        return opcode & BITS && !(opcode & WRITE) ? 1 : 2;
    if (opcode == 0x80 || opcode == 0x82 || opcode == 0x86)
        return 2;
    return opcode == 0x9E && option.chip == 232 ? 2 : 0;
}

static void refuse(struct channel *channel, unsigned opcode)
{
    bed_log("%s %02X\n", opcode == 0xAA || opcode == 0xAB ? "sync" : "wrong: opcode", opcode);
    if (opcode & 0x80) {
        fifo_put(&channel->replies, 0xFA);
        fifo_put(&channel->replies, opcode);
    }
}

static void execute(struct channel *channel, unsigned opcode, const unsigned *operands)
{
    unsigned word = operands[0] | operands[1] << 8;
    if (is_shift(opcode) && opcode & BITS) {
        shift(channel, opcode, operands[0] % 8 + 1, operands[1]);
    } else if (is_shift(opcode)) {
        channel->opcode = (int)opcode;
        channel->bytes_left = (int)word + 1;
    } else if (opcode >= 0x80 && opcode <= 0x83) {
        pin_command(channel, opcode, operands);
    } else if (opcode == 0x84 || opcode == 0x85) {
        channel->loopback = opcode == 0x84;
    } else if (opcode == 0x86) {
        channel->divisor = (int)word;
    } else if (opcode == 0x87) {
        channel->urgent = channel->replies.count;
    } else if (opcode == 0x8A || opcode == 0x8B) {
        channel->divide_by_5 = opcode == 0x8B;
    } else if (opcode == 0x8C || opcode == 0x8D) {
        channel->three_phase = opcode == 0x8C;
    } else if (opcode == 0x9E && option.chip == 232) {
        change(channel, &channel->drive_zero, 0xFFFF, word);
    } else if (opcode != 0x97) {
        refuse(channel, opcode);
    }
}

static bool wait_for_feedback(struct channel *channel)
{
    if (engine_pins(channel) & FEEDBACK)
        fifo_get(&channel->commands);
    channel->time += 100;
    return true;
}

/* One command, or one byte of a long one. Returns false when it must wait for the host. */
static bool step(struct channel *channel)
{
    struct fifo *commands = &channel->commands;
    unsigned operands[2] = {0}, opcode = (unsigned)channel->opcode;
    if (channel->replies.count + 2 > device_fifo_size())
        return false;
    if (channel->bytes_left) {
        if (opcode & WRITE && !commands->count)
            return false;
        channel->bytes_left--;
        shift(channel, opcode, 8, opcode & WRITE ? fifo_get(commands) : 0);
        return true;
    }
    if (commands->count && commands->bytes[commands->head] == 0x88)
        return wait_for_feedback(channel);
    int count = operand_count(commands->bytes[commands->head]);
    if (commands->count <= count)
        return false;
    opcode = fifo_get(commands);
    for (int i = 0; i < count; i++)
        operands[i] = fifo_get(commands);
    execute(channel, opcode, operands);
    return true;
}

/* Catches up with the real clock. Outside MPSSE mode the bytes would go out on the pins as they are. */
void engine_run(struct channel *channel)
{
    double now = bed_now();
    if (channel->mode != 2 && channel->commands.count) {
        bed_log("wrong: %d bytes written in mode %d\n", channel->commands.count, channel->mode);
        channel->commands.count = 0;
    }
    while (channel->time <= now)
        if (channel->mode != 2 || !step(channel)) {
            channel->time = now;
            return;
        }
}
