/* The readable names of C++ functions. */
#pragma once

/* Any other name comes back as it is, and so does this one on a machine without a C++ runtime. */
const char *demangled(const char *name);
