/* The kernel times a read on a socket by the machine's clock. These make it heed a copy's, which dbpmda moves on while
 * a server is stalled. */
#pragma once

void note_stand_in(int fd);
/* Call it before a read, with the flags of recv. Returns 0 with errno if the read is to fail instead. */
int await_input(int fd, int flags);
