/* The one file that users run: it unpacks what it carries and becomes the runtime. */
#include "../handover.h"
#include "cache.h"
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#define VALGRIND_IS_RUNNING 0x1001
#define VALGRIND_CHANGE_OPTION 0x1203
#define ADDED_VARIABLES 8

/* A valgrind client request: instructions that do nothing, and return 0, on a real processor. */
static uintptr_t ask_valgrind(uintptr_t request, const char *argument) {
  volatile uintptr_t words[6] = {request, (uintptr_t)argument};
  uintptr_t answer = 0;
#if defined(__x86_64__)
  __asm__ volatile("rolq $3, %%rdi; rolq $13, %%rdi; rolq $61, %%rdi; rolq $51, %%rdi; xchgq %%rbx, %%rbx"
                   : "+d"(answer)
                   : "a"(words)
                   : "cc", "memory");
#elif defined(__aarch64__)
  __asm__ volatile("mov x3, %0; mov x4, %1; ror x12, x12, #3; ror x12, x12, #13; ror x12, x12, #51;"
                   "ror x12, x12, #61; orr x10, x10, x10; mov %0, x3"
                   : "+r"(answer)
                   : "r"(words)
                   : "cc", "memory", "x3", "x4");
#endif
  return answer;
}

__attribute__((format(printf, 1, 2))) static char *formatted(const char *format, ...) {
  char *text;
  va_list arguments;
  va_start(arguments, format);
  if (vasprintf(&text, format, arguments) < 0) abort();
  va_end(arguments);
  return text;
}

static char **runtime_environment(const struct unpacked *files) {
  size_t count = 0;
  while (environ[count]) count++;
  char **variables = calloc(count + ADDED_VARIABLES, sizeof *variables), **next = variables;
  if (!variables) abort();
  for (char **entry = environ; *entry; entry++) {
    if (is_runtime_variable(*entry)) *next++ = formatted(HANDOVER_VARIABLE "%s", *entry);
    else if (!has_prefix(*entry, HANDOVER_PREFIX)) *next++ = *entry;
  }
  *next++ = formatted("DENO_DIR=%s", files->runtime_cache);
  *next++ = "DENO_NO_UPDATE_CHECK=1";
  *next++ = "DENO_NO_PACKAGE_JSON=1";
  /* The program starts copies of itself through this descriptor, which still works after -U. */
  *next++ = formatted(HANDOVER_LAUNCHER "=%d", open("/proc/self/exe", O_PATH));
  struct rlimit limit;
  if (getrlimit(RLIMIT_NOFILE, &limit) == 0) *next++ = formatted(HANDOVER_FILE_LIMIT "=%llu", (unsigned long long)limit.rlim_cur);
  if (ask_valgrind(VALGRIND_IS_RUNNING, NULL)) {
    /* valgrind stops watching at an exec unless told otherwise. Its own command line overrides these options. */
    const char *options = getenv("VALGRIND_OPTS");
    ask_valgrind(VALGRIND_CHANGE_OPTION, "--trace-children=yes");
    *next++ = formatted("VALGRIND_OPTS=--memcheck:leak-check=full --memcheck:show-leak-kinds=definite "
                        "--memcheck:errors-for-leak-kinds=definite %s",
                        options ? options : "");
  }
  return variables;
}

int main(int count, char **arguments) {
  /* A closed standard descriptor would be taken by the next file that is opened. */
  for (int fd = 0; fd <= STDERR_FILENO; fd++) {
    if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", O_RDWR) < 0) return 1;
  }
  static struct unpacked files;
  if (!unpack(&files)) return 1;
  /* With room for new objects from the start, a short run never collects garbage, and a long one stays level. */
  char *fixed[] = {"dbpmda",   "run",         "--allow-all", "--quiet", "--no-config",
                   "--no-npm", "--no-remote", "--v8-flags=--min-semi-space-size=8,--max-semi-space-size=8", files.program};
  size_t fixed_count = sizeof fixed / sizeof *fixed;
  char **command = calloc(fixed_count + count + 1, sizeof *command);
  if (!command) abort();
  memcpy(command, fixed, sizeof fixed);
  if (count > 1) memcpy(command + fixed_count, arguments + 1, (count - 1) * sizeof *command);
  execve(files.runtime, command, runtime_environment(&files));
  fprintf(stderr, "dbpmda: cannot start %s: %s\n", files.runtime, strerror(errno));
  return 1;
}
