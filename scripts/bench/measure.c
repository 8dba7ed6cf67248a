/* measure INPUT COMMAND...: runs a command with its stdout on a pipe, and prints the seconds that it took and the peak
 * memory, in KiB, of the largest of its processes. */
#include <fcntl.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

int main(int count, char **arguments) {
  static char bytes[1 << 16];
  int ends[2], status;
  struct rusage usage;
  if (count < 3 || pipe(ends) < 0) return 1;
  double started = now();
  pid_t child = fork();
  if (child == 0) {
    dup2(open(arguments[1], O_RDONLY), STDIN_FILENO);
    dup2(ends[1], STDOUT_FILENO);
    execv(arguments[2], arguments + 2);
    _exit(127);
  }
  close(ends[1]);
  while (read(ends[0], bytes, sizeof bytes) > 0) {}
  wait4(child, &status, 0, &usage);
  printf("%f %ld\n", now() - started, usage.ru_maxrss);
  return !WIFEXITED(status) || WEXITSTATUS(status) == 127;
}
