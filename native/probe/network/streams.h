/* TCP connections, and those to Unix stream sockets. */
#pragma once
#include "address.h"

/* As connect. */
int connect_stream(int fd, const struct address *server);
