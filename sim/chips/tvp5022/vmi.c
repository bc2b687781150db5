/* The VMI host port (2.8 to 2.11). Mode A answers a data strobe with DTACK low, mode C with READY high, and
 * mode B holds READY low from its read or write strobe until the cycle is done. */
#include "chips/tvp5022/chip.h"

/* Figure 2-29. */
enum {
    ADDRESS_REGISTER,
    DATA_REGISTER,
    FIFO_REGISTER,
    STATUS_REGISTER
};

/* The longest of the set-up times in 3.4.4 and 3.4.5. */
#define SET_UP 10

typedef enum {
    NO_CYCLE,
    READING,
    WRITING
} vmi_cycle;

typedef struct {
    tvp5022 *chip;
    sim_net *cs, *vc1, *vc2, *a[2], *d[8];
    sim_pin *vc0, *d_pins[8];
    sim_timer notice, answer;
    sim_time notice_delay, answer_delay; /* from the strobe; the first is t3 of 3.4.5 */
    bool enabled, read_level, ready_level;

    vmi_cycle cycle;
    bool noticed, answered;
    uint8_t address, fetched;
    sim_time fetched_at, writing_until;
} vmi_port;

const char *const *tvp5022_vmi_controls(tvp5022_port port)
{
    static const char *const names[][3] = {
        {"DTACK", "RW", "DS"}, {"READY", "WR", "RD"}, {"READY", "RW", "DS"}};
    return names[port - TVP_VMI_A];
}

static unsigned bus_value(const vmi_port *port, sim_net *const *nets, int count)
{
    sim_fixture *fixture = port->chip->fixture;
    unsigned value = 0;
    for (int bit = 0; bit < count; bit++) {
        value |= (unsigned)sim_net_level(nets[bit]) << bit;
        if (sim_now(fixture) - sim_net_changed_at(nets[bit]) < port->answer_delay + SET_UP)
            sim_count(fixture, "vmi_timing_violations");
    }
    return value;
}

static void bus_error(vmi_port *port)
{
    sim_count(port->chip->fixture, "vmi_bus_errors");
    port->chip->registers[TVP_INTERRUPTS] |= TVP_BUS_ERROR;
}

/* A slow register is fetched as soon as it is named. Naming 8Eh again goes on to the next byte (2.11.3). */
static void name_register(vmi_port *port, uint8_t address)
{
    if (address != TVP_RAM_READ || port->address != TVP_RAM_READ)
        tvp5022_select(port->chip, address);
    port->address = address;
    if (address < TVP_FIRST_FAST) {
        port->fetched = tvp5022_read(port->chip, address);
        port->fetched_at = sim_now(port->chip->fixture) + tvp5022_start_cycle(port->chip, address);
    }
}

static void write_register(vmi_port *port, unsigned which, uint8_t value)
{
    sim_time now = sim_now(port->chip->fixture);
    if (which == STATUS_REGISTER) {
        tvp5022_write(port->chip, TVP_INTERRUPTS, value);
    } else if (which == FIFO_REGISTER || now < port->writing_until) {
        bus_error(port);
    } else if (which == ADDRESS_REGISTER) {
        name_register(port, value);
    } else {
        tvp5022_write(port->chip, port->address, value);
        port->writing_until = now + tvp5022_start_cycle(port->chip, port->address);
    }
}

static uint8_t read_register(vmi_port *port, unsigned which)
{
    if (which == ADDRESS_REGISTER)
        return port->address;
    if (which != DATA_REGISTER)
        return tvp5022_read(port->chip, which == FIFO_REGISTER ? TVP_FIFO : TVP_INTERRUPTS);
    if (port->address >= TVP_FIRST_FAST)
        return tvp5022_read(port->chip, port->address);
    if (sim_now(port->chip->fixture) >= port->fetched_at)
        return port->fetched;
    bus_error(port);
    return port->address;
}

static void drive_handshake(vmi_port *port)
{
    tvp5022_port mode = port->chip->port;
    bool level = port->answered == port->ready_level;
    if (mode != TVP_VMI_C)
        level = mode == TVP_VMI_A ? !port->answered : port->answered || !port->noticed;
    bool selected = port->enabled && !sim_net_level(port->cs);
    sim_pin_drive(port->vc0, !selected ? SIM_FLOAT : level ? SIM_HIGH : SIM_LOW);
}

static void notice(void *context)
{
    vmi_port *port = context;
    port->noticed = true;
    drive_handshake(port);
}

static void answer(void *context)
{
    vmi_port *port = context;
    unsigned which = bus_value(port, port->a, 2);
    if (port->cycle == WRITING) {
        write_register(port, which, (uint8_t)bus_value(port, port->d, 8));
    } else {
        uint8_t value = read_register(port, which);
        for (int bit = 0; bit < 8; bit++)
            sim_pin_drive(port->d_pins[bit], value >> bit & 1 ? SIM_HIGH : SIM_LOW);
    }
    port->answered = true;
    drive_handshake(port);
}

static vmi_cycle cycle_asked(vmi_port *port)
{
    bool vc1 = sim_net_level(port->vc1), vc2 = sim_net_level(port->vc2);
    if (!port->enabled || sim_net_level(port->cs))
        return NO_CYCLE;
    if (port->chip->port != TVP_VMI_B) {
        if (vc2 || port->cycle != NO_CYCLE)
            return vc2 ? NO_CYCLE : port->cycle;
        return vc1 == port->read_level ? READING : WRITING;
    }
    /* 2.10 forbids both strobes at once. A cycle that has begun goes on. */
    if (!vc1 && !vc2) {
        bus_error(port);
        return port->cycle;
    }
    return vc1 == vc2 ? NO_CYCLE : vc1 ? READING : WRITING;
}

static void control_moved(void *context, bool level)
{
    vmi_port *port = context;
    vmi_cycle cycle = cycle_asked(port), before = port->cycle;
    (void)level;
    if (cycle != before) {
        port->cycle = cycle;
        port->noticed = port->answered = false;
        sim_timer_stop(&port->notice);
        sim_timer_stop(&port->answer);
        for (int bit = 0; bit < 8 && before == READING; bit++)
            sim_pin_drive(port->d_pins[bit], SIM_FLOAT);
        if (cycle != NO_CYCLE && port->chip->port == TVP_VMI_B)
            sim_timer_start(&port->notice, port->notice_delay);
        if (cycle != NO_CYCLE && !tvp5022_fault(port->chip, "dtack-never-comes"))
            sim_timer_start(&port->answer, port->answer_delay);
    }
    drive_handshake(port);
}

static void enable(void *context, bool enabled)
{
    vmi_port *port = context;
    port->enabled = enabled;
    port->address = 0;
    port->writing_until = 0;
    control_moved(port, false);
}

static sim_net *wire_control(vmi_port *port, const char *ftdi_pin, const char *name)
{
    sim_net *net = sim_wire(port->chip->fixture, ftdi_pin, name);
    sim_net_pull(net, SIM_PULL_UP);
    sim_net_watch(net, control_moved, port);
    return net;
}

void tvp5022_attach_vmi(tvp5022 *chip)
{
    static const char *const data_pins[] = {"AC0", "AC1", "AC2", "AC3", "AC4", "AC5", "AC6", "AC7"};
    static const char *const data_nets[] = {"D0", "D1", "D2", "D3", "D4", "D5", "D6", "D7"};
    const char *const *controls = tvp5022_vmi_controls(chip->wired_port);
    sim_fixture *fixture = chip->fixture;
    vmi_port *port = sim_allocate(sizeof *port);
    *port = (vmi_port){.chip = chip,
                       .a = {sim_wire(fixture, "AD1", "A0"), sim_wire(fixture, "AD3", "A1")},
                       .notice_delay = (sim_time)sim_corner(fixture, "vmi notice", 5, 15, 28),
                       .answer_delay = (sim_time)sim_corner(fixture, "vmi answer", 40, 120, 500),
                       .read_level = sim_option_number("vmi-read-level", 1, 0, 1) != 0,
                       .ready_level = sim_option_number("vmi-ready-level", 1, 0, 1) != 0};
    sim_timer_init(&port->notice, fixture, notice, port);
    sim_timer_init(&port->answer, fixture, answer, port);
    sim_net *vc0 = sim_wire(fixture, "AD5", controls[0]);
    sim_net_pull(vc0, SIM_PULL_UP);
    port->vc0 = sim_pin_on(vc0);
    /* An FT4232H has no data pins to offer; the host must find that out. */
    for (int bit = 0; bit < 8; bit++) {
        port->d[bit] = sim_has_ftdi_pin(fixture, data_pins[bit])
                           ? sim_wire(fixture, data_pins[bit], data_nets[bit])
                           : sim_net_named(fixture, data_nets[bit]);
        port->d_pins[bit] = sim_pin_on(port->d[bit]);
    }
    port->cs = wire_control(port, "AD4", "CS");
    port->vc1 = wire_control(port, "AD7", controls[1]);
    port->vc2 = wire_control(port, "AD2", controls[2]);
    chip->host = port;
    chip->enable_host = enable;
}
