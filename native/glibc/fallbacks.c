/* Stand-ins for what a new glibc's headers and start-up code ask for and the oldest supported glibc lacks. The build
 * links each fallback_NAME as a private NAME into the files that call NAME and do not define it. */
#include <fcntl.h>
#include <stdarg.h>
#include <stddef.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Before 2.33 the stat functions were inline. On 64-bit machines their structure is the kernel's. */
static int stat_at(int folder, const char *path, void *status, int flags) {
  return (int)syscall(SYS_newfstatat, folder, path, status, flags);
}

int fallback_stat(const char *path, void *status) { return stat_at(AT_FDCWD, path, status, 0); }
int fallback_lstat(const char *path, void *status) { return stat_at(AT_FDCWD, path, status, AT_SYMLINK_NOFOLLOW); }
int fallback_fstat(int fd, void *status) { return (int)syscall(SYS_fstat, fd, status); }
int fallback_fstatat(int fd, const char *path, void *status, int flags) { return stat_at(fd, path, status, flags); }
int fallback_stat64(const char *path, void *status) __attribute__((alias("fallback_stat")));
int fallback_lstat64(const char *path, void *status) __attribute__((alias("fallback_lstat")));
int fallback_fstat64(int fd, void *status) __attribute__((alias("fallback_fstat")));
int fallback_fstatat64(int fd, const char *path, void *status, int flags) __attribute__((alias("fallback_fstatat")));

int fallback_gettid(void) { return (int)syscall(SYS_gettid); }
int fallback_tgkill(int process, int thread, int signal) { return (int)syscall(SYS_tgkill, process, thread, signal); }

/* From 2.38 the headers rename these to variants that also read 0b101. On 64-bit machines, long is the widest type. */
long old_strtol(const char *, char **, int) __asm__("strtol");
unsigned long old_strtoul(const char *, char **, int) __asm__("strtoul");
int old_vsscanf(const char *, const char *, va_list) __asm__("__isoc99_vsscanf");
int old_vfscanf(void *, const char *, va_list) __asm__("__isoc99_vfscanf");

long fallback___isoc23_strtol(const char *text, char **end, int base) { return old_strtol(text, end, base); }
long fallback___isoc23_strtoll(const char *, char **, int) __attribute__((alias("fallback___isoc23_strtol")));
long fallback___isoc23_strtoimax(const char *, char **, int) __attribute__((alias("fallback___isoc23_strtol")));

unsigned long fallback___isoc23_strtoul(const char *text, char **end, int base) { return old_strtoul(text, end, base); }
unsigned long fallback___isoc23_strtoull(const char *, char **, int)
    __attribute__((alias("fallback___isoc23_strtoul")));
unsigned long fallback___isoc23_strtoumax(const char *, char **, int)
    __attribute__((alias("fallback___isoc23_strtoul")));

int fallback___isoc23_sscanf(const char *text, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  int count = old_vsscanf(text, format, arguments);
  va_end(arguments);
  return count;
}

int fallback___isoc23_fscanf(void *stream, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  int count = old_vfscanf(stream, format, arguments);
  va_end(arguments);
  return count;
}

/* From 2.34 a program's start-up code leaves its constructors to glibc. An older glibc runs only what it is handed. */
typedef void initializer(int count, char **arguments, char **environment);
extern initializer *__init_array_start[] __attribute__((weak, visibility("hidden")));
extern initializer *__init_array_end[] __attribute__((weak, visibility("hidden")));

static void run_constructors(int count, char **arguments, char **environment) {
  for (initializer **next = __init_array_start; next < __init_array_end; next++) (*next)(count, arguments, environment);
}

int __real___libc_start_main(void *main, int count, char **arguments, initializer *initialize, void *finish,
                             void *finish_loader, void *stack_end);

int __wrap___libc_start_main(void *main, int count, char **arguments, initializer *initialize, void *finish,
                             void *finish_loader, void *stack_end) {
  if (!initialize) initialize = run_constructors;
  return __real___libc_start_main(main, count, arguments, initialize, finish, finish_loader, stack_end);
}
