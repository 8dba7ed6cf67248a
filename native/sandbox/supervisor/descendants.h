/* The processes of a copy, which are the descendants of its supervisor: as a subreaper, that adopts every orphan. */
#pragma once

struct usage {
  long processes;
  long long resident_bytes;
};

struct usage usage_of_descendants(void);
/* Kills and reaps them all, but waits only so long for one that is stuck in the kernel. */
void end_descendants(void);
