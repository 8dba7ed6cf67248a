#include "journal.h"
#include "board.h"
#include "interpose.h"
#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

/* The kernel makes a buffer as large as the read for some files in /proc. */
#define READ_BYTES 65536

enum { BY_AGENT, BY_PCP, BY_US };

/* The name and the data follow. `size` is written last, and says that the record is whole. */
struct record {
  _Atomic uint32_t size;
  uint32_t kind, is_by_pcp, is_early, is_relative, error, number, name_length, data_length;
};

struct search {
  uintptr_t address;
  int owner;
};

static int find_owner(struct dl_phdr_info *object, size_t size, void *argument) {
  (void)size;
  struct search *search = argument;
  for (int i = 0; i < object->dlpi_phnum; i++) {
    const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
    if (segment->p_type != PT_LOAD || search->address - object->dlpi_addr - segment->p_vaddr >= segment->p_memsz) {
      continue;
    }
    const char *name = basename(object->dlpi_name);
    if (strstr(name, "libdbpmda") == name) search->owner = BY_US;
    else if (strstr(name, "libpcp.so") == name || strstr(name, "libpcp_pmda.so") == name) search->owner = BY_PCP;
    /* What looks up accounts and hosts for the C library is no more the agent than PCP is. */
    else if (strstr(name, "libnss_") == name) search->owner = BY_PCP;
    return 1;
  }
  return 0;
}

static int owner_of(const void *caller) {
  struct search search = {(uintptr_t)caller, BY_AGENT};
  if (caller) dl_iterate_phdr(find_owner, &search);
  return search.owner;
}

int keeps_journal(void) { return inputs && inputs->journal_offset; }

static struct record *reserve(size_t size) {
  uint32_t used = inputs->journal_used;
  do {
    if (size > inputs->journal_size - used) return NULL;
  } while (!atomic_compare_exchange_weak(&inputs->journal_used, &used, used + size));
  return (struct record *)on_board(inputs->journal_offset + used);
}

void note(struct note what) {
  if (!keeps_journal()) return;
  int owner = owner_of(what.caller);
  if (owner == BY_US) return;
  size_t name_length = strlen(what.name);
  size_t size = (sizeof(struct record) + name_length + what.length + 3) & ~(size_t)3;
  struct record *record = reserve(size);
  if (!record) {
    inputs->journal_losses++;
    return;
  }
  int is_early = !uses_libpcp();
  *record = (struct record){0, what.kind, owner == BY_PCP, is_early, what.is_relative,
                            what.error, what.number, name_length, what.length};
  char *data = mempcpy(record + 1, what.name, name_length);
  if (what.length > 0) memcpy(data, what.data, what.length);
  record->size = size;
}

char *take_scratch(void) {
  int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
  char *scratch = mmap(NULL, MAX_NOTED_BYTES + READ_BYTES, PROT_READ | PROT_WRITE, flags, -1, 0);
  return scratch == MAP_FAILED ? NULL : scratch;
}

void release_scratch(char *scratch) {
  if (scratch) munmap(scratch, MAX_NOTED_BYTES + READ_BYTES);
}

/* Some regular files, such as /proc/kmsg, are streams that never end. */
static void read_without_waiting(int fd, char *scratch, struct note *file) {
  int flags = fcntl(fd, F_GETFL);
  fcntl(fd, F_SETFL, flags | O_NONBLOCK);
  size_t length = 0;
  ssize_t count;
  while ((count = syscall(SYS_pread64, fd, scratch + length, READ_BYTES, length)) > 0) {
    if ((length += count) > MAX_NOTED_BYTES) break;
  }
  if (count == 0) {
    file->kind = NOTE_FILE;
    file->data = scratch;
    file->length = length;
  } else if (count < 0 && errno != EAGAIN && errno != ESPIPE && length == 0) {
    file->kind = NOTE_UNREADABLE;
    file->error = errno;
  }
  fcntl(fd, F_SETFL, flags);
}

void note_content(const struct tracked *opened, int fd) {
  int error = errno;
  struct stat status;
  if (!keeps_journal() || !opened->is_input || fstat(fd, &status) < 0) return;
  struct note file = {opened->read_error ? NOTE_UNREADABLE : NOTE_UNSAVED, opened->name, opened->read_error,
                      status.st_mode, opened->opener, .is_relative = opened->is_relative};
  int is_readable = !opened->read_error && S_ISREG(status.st_mode) && (size_t)status.st_size <= MAX_NOTED_BYTES;
  char *scratch = is_readable ? take_scratch() : NULL;
  if (scratch) read_without_waiting(fd, scratch, &file);
  if (S_ISDIR(status.st_mode)) file.kind = NOTE_LOOK;
  note(file);
  release_scratch(scratch);
  errno = error;
}

void note_call(const char *name, const void *caller) { note((struct note){NOTE_CALL, name, .caller = caller}); }
