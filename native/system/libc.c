/* Answers that must be the C library's own, because the C tool's are. */
#include "../export.h"
#include <errno.h>
#include <stdlib.h>
#include <time.h>

EXPORT int sys_utc_offset(double seconds) {
  time_t moment = (time_t)seconds;
  struct tm local;
  return localtime_r(&moment, &local) ? (int)local.tm_gmtoff : 0;
}

/* Returns 0, -ERANGE, or -EINVAL when text is left over. */
EXPORT int sys_parse_real(const char *text, int is_float, double *value) {
  char *end;
  errno = 0;
  *value = is_float ? strtof(text, &end) : strtod(text, &end);
  return errno ? -errno : *end || end == text ? -EINVAL : 0;
}
