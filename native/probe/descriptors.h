/* Where each of the agent's descriptors was opened. The debugger counts them from outside. */
#pragma once

/* Call it after a function that the probe hides has given the agent a descriptor. It leaves errno alone. */
void note_descriptor(int fd);
void publish_descriptors(void);
