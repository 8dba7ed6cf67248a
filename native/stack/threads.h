#pragma once
#include <sys/types.h>

/* Prints the stack of each thread of a running process, as native/crash_reporter would. Each stops for just that long. */
void print_threads(pid_t pid);
