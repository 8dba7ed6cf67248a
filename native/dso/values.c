/* Fetch, store and profile. */
#include "values.h"
#include "agent.h"
#include "record.h"
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

#define BLOCK_LENGTH(header) ((header) & 0xffffff)
/* libpcp's value blocks are never smaller, and agents may read that much. */
#define MIN_BLOCK_BYTES 8

/* The agent keeps a pointer to the profile that it accepted last. */
static struct profile *current_profile;

static void add_block(const struct value_set *set, int index, int position) {
  const struct block *block = set->values[index].block;
  if (!block) reject("returned a NULL pval in vset[%d]->vlist[%d]", position, index);
  size_t length = BLOCK_LENGTH(block->header);
  if (length < sizeof *block) reject("returned vlen %zu, less than a value's header, in vset[%d]->vlist[%d]", length, position, index);
  if (set->format == OWNED_BLOCK) {
    if (index == 0 && !is_allocated(block)) reject("returned a static value as PM_VAL_DPTR, which pmcd would free, in vset[%d]", position);
    if (length > malloc_usable_size((void *)block)) reject("returned vlen %zu, more than was allocated, in vset[%d]->vlist[%d]", length, position, index);
  }
  add_bytes(block, length);
}

static void add_value_set(const struct value_set *set, int position) {
  if (!set) reject("returned a NULL vset[%d]", position);
  add_word(set->pmid);
  add_word(set->count);
  if (!is_allocated(set)) reject("returned a static vset[%d], which pmcd would free", position);
  if (set->count <= 0) return;
  if (set->format < IN_PLACE || set->format > STATIC_BLOCK) reject("returned valfmt %d, not 0, 1 or 2, in vset[%d]", set->format, position);
  if (sizeof *set + set->count * sizeof *set->values > malloc_usable_size((void *)set)) {
    reject("returned numval %d, more than was allocated, in vset[%d]", set->count, position);
  }
  add_word(set->format);
  for (int i = 0; i < set->count; i++) {
    add_word(set->values[i].instance);
    if (set->format == IN_PLACE) add_word(set->values[i].word);
    else add_block(set, i, position);
  }
}

/* The value sets are the caller's to free. The result that holds them stays the agent's. */
static void free_value_sets(struct result *result) {
  for (int i = 0; i < result->count; i++) {
    struct value_set *set = result->sets[i];
    for (int j = 0; j < set->count && set->format == OWNED_BLOCK; j++) release(set->values[j].block);
    release(set);
  }
}

void answer_fetch(void) {
  take_word();
  int count = take_word();
  size_t length = count * sizeof(uint32_t);
  uint32_t *pmids = memcpy(allocate_exactly(length, "list of PMIDs"), take_bytes(length), length);
  struct result *result = NULL;
  int status = CALL_AGENT(fetch, count, pmids, &result);
  release(pmids);
  if (status < 0) return reply_with_status(status);
  if (!result) reject("succeeded but returned a NULL result");
  if (result->count < 0 || result->count > count) reject("returned numpmid %d for a request of %d", result->count, count);
  start_reply(PDU_RESULT);
  add_word(result->timestamp.tv_sec);
  add_word(result->timestamp.tv_usec);
  add_word(result->count);
  for (int i = 0; i < result->count; i++) add_value_set(result->sets[i], i);
  free_value_sets(result);
}

static struct value_set *take_value_set(void) {
  uint32_t pmid = take_word();
  int count = take_word();
  struct value_set *set = allocate(1, sizeof *set + (count > 0 ? count : 1) * sizeof *set->values);
  set->pmid = pmid;
  set->count = count;
  if (count > 0) set->format = take_word() == IN_PLACE ? IN_PLACE : OWNED_BLOCK;
  for (int i = 0; i < count; i++) {
    set->values[i].instance = take_word();
    int word = take_word();
    if (set->format == IN_PLACE) {
      set->values[i].word = word;
      continue;
    }
    size_t length = BLOCK_LENGTH(word) - sizeof(struct block);
    struct block *block = set->values[i].block = allocate(1, length + MIN_BLOCK_BYTES);
    block->header = word;
    memcpy(block->content, take_bytes(length), length);
  }
  return set;
}

void answer_store(void) {
  struct timeval timestamp = {.tv_sec = take_word()};
  timestamp.tv_usec = take_word();
  int count = take_word();
  struct result *result = allocate(1, sizeof *result + (count + 1) * sizeof *result->sets);
  result->timestamp = timestamp;
  result->count = count;
  for (int i = 0; i < count; i++) result->sets[i] = take_value_set();
  reply_with_status(CALL_AGENT(store, result));
  free_value_sets(result);
  release(result);
}

static void free_profile(struct profile *profile) {
  if (!profile) return;
  for (int i = 0; i < profile->count; i++) release(profile->indoms[i].instances);
  release(profile->indoms);
  release(profile);
}

void forget_profile(void) {
  free_profile(current_profile);
  current_profile = NULL;
}

void answer_profile(void) {
  take_word();
  struct profile *profile = allocate(1, sizeof *profile);
  profile->state = take_word();
  profile->count = take_word();
  if (profile->count > 0) profile->indoms = allocate(profile->count, sizeof *profile->indoms);
  for (int i = 0; i < profile->count; i++) {
    profile->indoms[i].indom = take_word();
    profile->indoms[i].state = take_word();
    profile->indoms[i].count = take_word();
  }
  for (int i = 0; i < profile->count; i++) {
    size_t length = profile->indoms[i].count * sizeof(int);
    if (length) profile->indoms[i].instances = memcpy(allocate(1, length), take_bytes(length), length);
  }
  int status = CALL_AGENT(profile, profile);
  reply_with_status(status);
  free_profile(status < 0 ? profile : current_profile);
  if (status >= 0) current_profile = profile;
}
