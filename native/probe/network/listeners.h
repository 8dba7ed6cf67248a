/* The sockets on which the agent itself listens. */
#pragma once
#include "address.h"

/* Returns 0 unless the address is one of the agent's own. It then becomes the one that its socket really has. */
int find_own_listener(struct address *address, int type);
/* Whether a UDP socket has a real, fixed port, on which others must still be able to reach it. */
int has_fixed_port(int fd);
