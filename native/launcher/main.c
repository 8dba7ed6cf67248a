/* The one file that users run: it unpacks what it carries and becomes the runtime. */
#include "../handover.h"
#include "cache.h"
#include "layout.h"
#include "places.h"
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#define VALGRIND_IS_RUNNING 0x1001
#define VALGRIND_CHANGE_OPTION 0x1203
#define ADDED_VARIABLES 10
#define MEBIBYTE ((rlim_t)1 << 20)
/* V8 reserves 48 GiB of addresses to align one heap in, and 512 MiB for code. No flag lowers them. With 33 GiB it
 * starts only when the addresses happen to fall well. */
#define NEEDED_ADDRESS_SPACE (50 * 1024 * MEBIBYTE)
#define NEEDED_DATA_SIZE (640 * MEBIBYTE)
/* With room for new objects from the start, a short run never collects garbage, and a long one stays level. */
#define HEAP_FLAGS "--min-semi-space-size=4,--max-semi-space-size=4"
/* The runtime caches only the code that is compiled before a script runs, so --no-lazy makes that all of it. A short run
 * would end before any other compiler had paid, and the top one takes a processor from the agent. So each waits longer. */
#define SCRIPT_FLAGS "--no-lazy,--baseline-batch-compilation-threshold=65536,--invocation-count-for-turbofan=60000"
/* A large result is waiting for the compiler, so its code had better be soon than best. */
#define WASM_FLAGS "--no-wasm-loop-unrolling,--no-wasm-loop-peeling"
#define V8_FLAGS "--v8-flags=" HEAP_FLAGS "," SCRIPT_FLAGS "," WASM_FLAGS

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
  /* On a machine without Node, the runtime would add itself to our agents' PATH under that name. */
  *next++ = "DENO_DISABLE_NODE_SHIM=1";
  /* The program starts copies of itself through this descriptor, which still works after -U. */
  static int launcher = -1;
  if (launcher < 0) launcher = open("/proc/self/exe", O_PATH);
  *next++ = formatted(HANDOVER_LAUNCHER "=%d", launcher);
  *next++ = formatted(HANDOVER_LOCKS "=%d %d", files->locks[0], files->locks[1]);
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

/* A closed standard descriptor would be taken by the next file that is opened. Output to one must still fail. */
static int fill_standard_descriptors(void) {
  for (int fd = 0; fd <= STDERR_FILENO; fd++) {
    if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", fd == STDOUT_FILENO ? O_RDONLY : O_RDWR) < 0) return 0;
  }
  return 1;
}

static int is_limit_enough(int resource, char flag, rlim_t needed) {
  struct rlimit limit;
  if (getrlimit(resource, &limit) < 0 || limit.rlim_cur >= needed) return 1;
  fprintf(stderr,
          "dbpmda: the memory limit, ulimit -%c %llu, is too small; it must be at least %llu (KiB).\n"
          "The JavaScript engine reserves that much address space, though it uses only about 50 MB of memory.\n",
          flag, (unsigned long long)limit.rlim_cur / 1024, (unsigned long long)needed / 1024);
  return 0;
}

/* Returns only if it fails. */
static void become_runtime(struct unpacked *files, int count, char **arguments) {
  char *fixed[] = {RUNTIME_FILE, "run",         "--allow-all", "--quiet",     "--no-config",
                   "--no-npm",   "--no-remote", V8_FLAGS,      files->program};
  size_t fixed_count = sizeof fixed / sizeof *fixed;
  char **command = calloc(fixed_count + count + 1, sizeof *command);
  if (!command) abort();
  memcpy(command, fixed, sizeof fixed);
  if (count > 1) memcpy(command + fixed_count, arguments + 1, (count - 1) * sizeof *command);
  execve(files->runtime, command, runtime_environment(files));
}

int main(int count, char **arguments) {
  if (!fill_standard_descriptors()) return 1;
  if (!is_limit_enough(RLIMIT_AS, 'v', NEEDED_ADDRESS_SPACE)) return 1;
  if (!is_limit_enough(RLIMIT_DATA, 'd', NEEDED_DATA_SIZE)) return 1;
  /* The runtime writes to its cache as it starts, and under `ulimit -f` can do without. */
  signal(SIGXFSZ, SIG_IGN);
  int error = 0;
  for (int place = 0; place < PLACE_COUNT; place++) {
    char root[PATH_MAX];
    static struct unpacked files;
    if (!find_place(place, root) || !unpack(root, &files)) {
      error = errno;
      continue;
    }
    become_runtime(&files, count, arguments);
    error = errno;
    /* A security policy may forbid programs in one place and allow them in the next. */
    if (error != EACCES && error != EPERM) {
      fprintf(stderr, "dbpmda: cannot start %s: %s\n", files.runtime, strerror(error));
      return 1;
    }
    release_locks(&files);
  }
  fprintf(stderr,
          "dbpmda: found no private folder to unpack into (%s).\n"
          "Set XDG_CACHE_HOME to a folder of yours that has 100 MB free and allows programs to run.\n",
          strerror(error));
  return 1;
}
