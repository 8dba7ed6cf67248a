/* A signal stack for each of the agent's threads, so that an overflow in any of them can be reported. */
#pragma once
#include <pthread.h>

void watch_new_threads(void);
/* For a library that has a pthread_create of its own, to call in the place of the C library's. */
int create_watched_thread(pthread_t *thread, const pthread_attr_t *attributes, void *(*routine)(void *), void *argument);
