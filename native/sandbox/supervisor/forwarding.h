/* Answers the calls that the filter forwards, by making them in the sandbox's view on the caller's behalf. */
#pragma once

/* Whether the kernel lets a listener do all that this takes, which it does from Linux 5.9. */
int can_forward(int listener);
/* Takes one call from a listener that is readable. */
void answer_call(int listener);
