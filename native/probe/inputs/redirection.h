/* Where the output of a fed program goes. Safe between fork and exec. */
#pragma once

/* Call it as the agent starts. */
void note_agents_stdout(void);

/* `command` is what a shell was given, or empty, and `output` is the stdout that the helper was given, or -1. Returns
 * the descriptor that the real program would have written to, or -1 if the output is to be dropped. */
int destination_of(const char *command, int output);
