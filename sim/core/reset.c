/* A chip's reset line. */
#include "core/fixture.h"

typedef struct {
    sim_fixture *fixture;
    sim_net *net;
    bool active_level;
    bool live;     /* the board has been told that it is on */
    bool asserted; /* as the chip was last told */
    sim_edge_callback *callback;
    void *context;
} reset_line;

static void tell_chip(reset_line *line)
{
    bool asserted = sim_net_level(line->net) == line->active_level && !sim_fault(line->fixture, "dead-reset");
    asserted = line->live && (asserted || sim_fault(line->fixture, "reset-held"));
    if (asserted == line->asserted)
        return;
    line->asserted = asserted;
    if (line->live)
        line->callback(line->context, asserted);
}

static void on_change(void *context)
{
    reset_line *line = context;
    line->live = sim_powered(line->fixture);
    tell_chip(line);
}

static void on_edge(void *context, bool level)
{
    reset_line *line = context;
    (void)level;
    if (!line->live || !sim_powered(line->fixture))
        return;
    sim_count(line->fixture, "reset_edges");
    tell_chip(line);
}

void sim_reset_attach(sim_fixture *fixture, const char *net, bool active_level, sim_edge_callback *callback,
                      void *context)
{
    reset_line *line = sim_allocate(sizeof *line);
    *line = (reset_line){.fixture = fixture,
                         .net = sim_net_named(fixture, net),
                         .active_level = active_level,
                         .callback = callback,
                         .context = context};
    sim_net_pull(line->net, active_level ? SIM_PULL_DOWN : SIM_PULL_UP);
    sim_net_watch(line->net, on_edge, line);
    sim_listen(fixture, on_change, line);
}

void sim_offer_reset(sim_catalogue *catalogue, const char *net)
{
    const sim_fault_entry faults[] = {
        {"dead-reset", SIM_BOARD_FAULT, "reset", net, "The reset line does not reach the chip", NULL, false},
        {"reset-held", SIM_BOARD_FAULT, "reset", net, "Something on the board keeps the chip in reset", NULL,
         false},
    };
    sim_offer_all(catalogue, faults, SIM_COUNT(faults));
}
