/* Maps the board, if dbpmda has given us one. */
#include "board.h"
#include "interpose.h"
#include "journal.h"
#include "redirection.h"
#include "tracked.h"
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static void note_start(void) {
  char program[PATH_MAX] = "", words[PATH_MAX];
  syscall(SYS_readlinkat, AT_FDCWD, "/proc/self/exe", program, sizeof program - 1);
  int fd = syscall(SYS_openat, AT_FDCWD, "/proc/self/cmdline", O_RDONLY | O_CLOEXEC);
  ssize_t length = syscall(SYS_read, fd, words, sizeof words);
  close(fd);
  note((struct note){NOTE_START, program, .data = words, length < 0 ? 0 : length});
}

static void start(void) {
  struct stat status;
  int fd = inputs ? -1 : inherited_descriptor("DBPMDA_INPUTS_FD");
  if (fd >= 0 && fstat(fd, &status) == 0) {
    void *memory = mmap(NULL, status.st_size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_NORESERVE, fd, 0);
    if (memory != MAP_FAILED && start_tracking()) {
      madvise(memory, status.st_size, MADV_DONTDUMP);
      inputs = memory;
    }
  }
  if (fd >= 0) close(fd);
  if (!inputs) return;
  inputs->entries++;
  note_agents_stdout();
  if (keeps_journal()) note_start();
}

__attribute__((constructor)) static void load(void) { when_agent(start); }
