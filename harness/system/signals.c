#include "backporch.h"

#include <signal.h>
#include <sys/prctl.h>
#include <unistd.h>

static volatile sig_atomic_t caught;
static volatile sig_atomic_t orphan_grace;
static volatile sig_atomic_t parent;
static volatile sig_atomic_t deputy;

/* Stands for a SIGKILL that the parent got. */
#define PARENT_KILLED SIGUSR2

static void note(int signal_number)
{
    caught = signal_number == PARENT_KILLED ? SIGKILL : signal_number;
    if (deputy > 0)
        kill(deputy, signal_number);
    if (orphan_grace > 0 && getppid() != parent)
        alarm((unsigned)orphan_grace);
}

static void handle(void (*on_stop)(int), void (*on_failed_write)(int))
{
    struct sigaction action = {.sa_handler = on_stop};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGHUP, &action, NULL);
    sigaction(SIGQUIT, &action, NULL);
    action.sa_handler = on_failed_write;
    sigaction(SIGPIPE, &action, NULL);
    sigaction(SIGXFSZ, &action, NULL);
}

void bp_signals_catch(void)
{
    handle(note, SIG_IGN);
}

int bp_signals_caught(void)
{
    return caught;
}

void bp_signals_forget(void)
{
    caught = 0;
}

void bp_signals_restore(void)
{
    handle(SIG_DFL, SIG_DFL);
}

void bp_signals_follow_parent(int signal_number)
{
    prctl(PR_SET_PDEATHSIG, signal_number);
}

void bp_signals_note_killed(int parent_pid)
{
    sigaction(PARENT_KILLED, &(struct sigaction){.sa_handler = note}, NULL);
    bp_signals_follow_parent(PARENT_KILLED);
    if (getppid() != parent_pid)
        caught = SIGKILL;
}

void bp_signals_pass_on(int pid)
{
    if (caught)
        kill(pid, caught == SIGKILL ? PARENT_KILLED : caught);
}

void bp_signals_forward(int pid)
{
    deputy = pid;
    bp_signals_pass_on(pid);
}

void bp_signals_limit_orphan(int seconds)
{
    parent = getppid();
    orphan_grace = seconds;
}
