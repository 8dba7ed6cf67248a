/* Streams on descriptors that were opened in some other way than the C library would have. */
#pragma once
#include <stdio.h>

/* The flags with which fopen would open a file, or -1. */
int flags_for_mode(const char *mode);
/* Takes over `fd`, which may be -1 with errno. Returns a new stream, or `old` opened anew, as freopen would. */
FILE *stream_on(int fd, const char *mode, FILE *old);
