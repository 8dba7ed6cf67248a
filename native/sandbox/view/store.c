#include "store.h"
#include "kernel.h"
#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>

#define HASH_DIGITS 16
#define WHITEOUT "/dbpmda/removed"
/* Beside each layer, a link with this suffix leads to its real folder. */
#define ORIGIN_SUFFIX ".origin"
#define NAME_BUCKETS (INDEX_BYTES - 16)

static struct index {
  _Atomic uint32_t drafts, has_changes, has_changes_in_kernel_files;
  /* By the hash of an entry's own name, without its folder's. */
  _Atomic uint8_t names[NAME_BUCKETS];
} *shared;

char store[PATH_MAX];
static size_t store_length;

int open_store(const char *folder, size_t length) {
  char path[PATH_MAX];
  if (length > PATH_MAX / 2) return -ENAMETOOLONG;
  memcpy(store, folder, length);
  store_length = length;
  strcpy(mempcpy(path, store, length), "/" INDEX_NAME);
  long fd = KERNEL(openat, AT_FDCWD, path, O_RDWR | O_CLOEXEC);
  if (fd < 0) return fd;
  long memory = system_call(SYS_mmap, 0, INDEX_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
  KERNEL(close, fd);
  if (memory < 0) return memory;
  shared = (struct index *)memory;
  return 0;
}

/* FNV-1a. */
static uint64_t hash_of(const char *text, size_t length) {
  uint64_t hash = 0xcbf29ce484222325;
  for (size_t i = 0; i < length; i++) hash = (hash ^ (uint8_t)text[i]) * 0x100000001b3;
  return hash;
}

int has_changes(void) { return shared && shared->has_changes; }

int has_changes_in_kernel_files(void) { return shared && shared->has_changes_in_kernel_files; }

int may_be_changed(const char *entry, size_t length) {
  uint64_t hash = hash_of(entry, length);
  return shared && shared->names[hash / 8 % NAME_BUCKETS] & 1 << hash % 8;
}

int is_kernel_file(const char *name) { return strncmp(name, "/proc/", 6) == 0 || strncmp(name, "/sys/", 5) == 0; }

void index_change(const char *name) {
  if (!shared) return;
  const char *entry = strrchr(name, '/') + 1;
  uint64_t hash = hash_of(entry, strlen(entry));
  shared->names[hash / 8 % NAME_BUCKETS] |= 1 << hash % 8;
  if (is_kernel_file(name)) shared->has_changes_in_kernel_files = 1;
  shared->has_changes = 1;
}

static void numbered_path(char *path, uint64_t number, const char *suffix) {
  char *end = mempcpy(path, store, store_length);
  *end++ = '/';
  for (int digit = HASH_DIGITS - 1; digit >= 0; digit--) *end++ = "0123456789abcdef"[number >> 4 * digit & 15];
  strcpy(end, suffix);
}

void layer_path(char *path, const char *folder, size_t length) { numbered_path(path, hash_of(folder, length), ""); }

void attributes_path(char *path, const char *name) { numbered_path(path, hash_of(name, strlen(name)), ".attributes"); }

void draft_path(char *path) { numbered_path(path, shared ? shared->drafts++ : 0, ".draft"); }

int make_layer(const char *folder, size_t length) {
  char path[PATH_MAX], origin[PATH_MAX];
  if (!shared) return -EROFS;
  layer_path(path, folder, length);
  int result = KERNEL(mkdirat, AT_FDCWD, path, 0777);
  if (result < 0) return result == -EEXIST ? 0 : result;
  /* The agent may become another user. Rights are checked against the real folder. */
  KERNEL(fchmodat, AT_FDCWD, path, 0777);
  strcpy(mempcpy(origin, folder, length), "/");
  KERNEL(symlinkat, origin, AT_FDCWD, strcat(path, ORIGIN_SUFFIX));
  return 0;
}

const char *split_private_path(const char *path, char *folder) {
  size_t layer_length = store_length + 1 + HASH_DIGITS;
  if (!shared || strncmp(path, store, store_length) != 0) return NULL;
  if (strnlen(path, layer_length) < layer_length || path[layer_length] != '/') return NULL;
  strcpy(mempcpy(folder, path, layer_length), ORIGIN_SUFFIX);
  long length = KERNEL(readlinkat, AT_FDCWD, folder, folder, PATH_MAX);
  if (length <= 0) return NULL;
  folder[length - 1] = '\0';
  return path + layer_length;
}

int make_whiteout(const char *path) { return KERNEL(symlinkat, WHITEOUT, AT_FDCWD, path); }

int is_whiteout(int folder, const char *path) {
  char target[sizeof WHITEOUT];
  long length = KERNEL(readlinkat, folder, path, target, sizeof target);
  return length == sizeof WHITEOUT - 1 && memcmp(target, WHITEOUT, length) == 0;
}
