/* The library that gives each process of a copy the sandbox's view. It comes last in LD_PRELOAD, and stays there for
 * helpers. It is loaded from the store, and so finds that by its own path. */
#pragma once
#include "../../interposers/interposers.h"
#include "../view/kernel.h"

/* Opens the store if that has yet to be done, since other libraries' constructors may run before ours. */
void start_library(void);
const char *library_path(void);

/* Evaluates a call of view/, and reports its failure as the C library would. */
#define IN_VIEW(call) (start_library(), with_errno(call))
