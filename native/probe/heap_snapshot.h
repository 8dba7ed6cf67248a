/* Counts the live blocks by where and in which request they were allocated. */
#pragma once

/* With `is_traced`, it also counts those that nothing points to. */
void take_heap_snapshot(int is_traced);
