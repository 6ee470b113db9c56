/* Catching signals on the main thread, and waking it when it waits. */
#ifndef BC_CONSOLE_SIGNALS_H
#define BC_CONSOLE_SIGNALS_H

/* Call it first, on the main thread. */
void bc_signals_start(void);

/* `handler` runs on the main thread, whichever thread the signal reached. */
void bc_signals_catch(int number, void (*handler)(int number), int flags);

/* Makes the descriptor readable. It is safe in a handler, and on any thread. */
void bc_wake(void);

int bc_wake_descriptor(void);

void bc_wake_clear(void);

/* A pipe that child processes do not inherit, whose reading end does not block. Returns 0 or -1. */
int bc_private_pipe(int ends[2]);

#endif
