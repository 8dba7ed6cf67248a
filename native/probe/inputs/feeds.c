#include "feeds.h"
#include "board.h"
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

#define MAX_LINKS 40

/* Offsets count from the table. A key is the aspect and then the name. */
struct entry {
  uint32_t key_offset, key_length, data_offset, data_length, kind, number, stamp;
  /* The only word of a table that we write. */
  uint32_t was_read;
};

/* Sorted by key. */
struct table {
  uint32_t count;
  struct entry entries[];
};

static int compare(enum aspect aspect, const char *name, size_t length, const char *key, size_t key_length) {
  if ((char)aspect != key[0]) return (char)aspect - key[0];
  size_t other = key_length - 1;
  int order = memcmp(name, key + 1, length < other ? length : other);
  return order ? order : (length > other) - (length < other);
}

static struct entry *search(struct table *table, enum aspect aspect, const char *name, size_t length) {
  for (uint32_t low = 0, high = table->count; low < high;) {
    struct entry *middle = &table->entries[(low + high) / 2];
    int order = compare(aspect, name, length, (const char *)table + middle->key_offset, middle->key_length);
    if (order == 0) return middle;
    if (order < 0) high = (low + high) / 2;
    else low = (low + high) / 2 + 1;
  }
  return NULL;
}

enum marking { UNMARKED, MARKED };

static struct feed look_up(enum aspect aspect, const char *name, size_t length, enum marking marking) {
  for (int layer = 0; layer < LAYERS; layer++) {
    uint32_t offset = inputs->tables[layer];
    struct entry *entry = offset ? search((struct table *)on_board(offset), aspect, name, length) : NULL;
    if (!entry) continue;
    if (marking == MARKED) entry->was_read = 1;
    const char *data = on_board(offset + entry->data_offset);
    return (struct feed){entry->kind, entry->number, entry->stamp, data, entry->data_length, layer == 0, 0};
  }
  return (struct feed){.kind = FEED_NONE};
}

struct feed feed_named(enum aspect aspect, const char *name, size_t length) { return look_up(aspect, name, length, MARKED); }

const char *entry_named(const char *entries, size_t size, const char *name, size_t length) {
  for (const char *entry = entries; entry < entries + size; entry += strlen(entry + 1) + 2) {
    if (strncmp(entry + 1, name, length) == 0 && entry[1 + length] == '\0') return entry;
  }
  return NULL;
}

static struct feed failure(int error, struct feed cause) {
  return (struct feed){.kind = FEED_ERROR, .number = error, .stamp = cause.stamp, .is_first_layer = cause.is_first_layer};
}

/* What the folders above a name say about it. For a link, `rest` is the part of the name below it. */
static struct feed feed_above(const char *name, const char **rest) {
  for (const char *slash = strchr(name + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
    struct feed above = look_up(ASPECT_PATH, name, slash - name, UNMARKED);
    int is_unlisted = above.kind == FEED_ONLY_ENTRIES && !entry_named(above.data, above.length, slash + 1, strcspn(slash + 1, "/"));
    if (above.kind != FEED_ALIAS && above.kind != FEED_ERROR && !is_unlisted) continue;
    look_up(ASPECT_PATH, name, slash - name, MARKED);
    *rest = slash;
    return is_unlisted ? failure(ENOENT, above) : above;
  }
  return (struct feed){.kind = FEED_NONE};
}

struct feed feed_at(const char *name, char *resolved) {
  char followed[2][PATH_MAX];
  struct feed link = {.kind = FEED_NONE};
  for (int links = 0; links < MAX_LINKS; links++) {
    const char *rest = "";
    struct feed feed = feed_named(ASPECT_PATH, name, strlen(name));
    if (feed.kind == FEED_NONE) feed = feed_above(name, &rest);
    /* A fed link never leads to a real file. */
    if (feed.kind == FEED_NONE && links > 0) return failure(ENOENT, link);
    if (feed.kind != FEED_ALIAS) {
      if (resolved) strcpy(resolved, links > 0 ? name : "");
      return feed;
    }
    link = feed;
    int kept = link.length == 1 && *rest ? 0 : (int)link.length;
    if (snprintf(followed[links % 2], PATH_MAX, "%.*s%s", kept, link.data, rest) >= PATH_MAX) break;
    name = followed[links % 2];
  }
  return failure(ELOOP, link);
}

void count_hit(struct feed feed) {
  if (feed.is_first_layer) inputs->hits++;
}
