#include "heap_snapshot.h"
#include "heap.h"
#include "reachability.h"
#include "sites.h"

#define TABLE_SIZE (1u << 17)
#define MAX_GROUPS (TABLE_SIZE / 2)

struct group {
  struct request_context allocated_in;
  uint32_t site, place;
  uint64_t blocks, bytes, lost;
};

static struct group *groups;
/* A hash table of indexes into `groups`, plus 1. */
static uint32_t table[TABLE_SIZE], group_count;
static int knows_reachability;

static struct group *group_for(uint32_t site, struct request_context allocated_in) {
  uint32_t place = (site * 2654435761u + allocated_in.tag * 40503u + allocated_in.pmid * 97u) % TABLE_SIZE;
  for (; table[place]; place = (place + 1) % TABLE_SIZE) {
    struct group *group = &groups[table[place] - 1];
    if (group->site == site && group->allocated_in.tag == allocated_in.tag && group->allocated_in.pmid == allocated_in.pmid) return group;
  }
  if (group_count == MAX_GROUPS) return NULL;
  groups[group_count] = (struct group){.allocated_in = allocated_in, .site = site, .place = place};
  table[place] = ++group_count;
  return &groups[group_count - 1];
}

static void count_block(struct block *block) {
  struct group *group = block->state == BLOCK_LIVE ? group_for(block->site, block->allocated_in) : NULL;
  if (!group) return;
  group->blocks++;
  group->bytes += block->size;
  group->lost += knows_reachability && !block->is_reached;
}

static void publish_group(const struct group *group) {
  publish_site(group->site);
  if (!begin_line()) return;
  add_to_line("{\"kind\":\"blocks\",\"site\":%u,\"namesInstances\":%d,", group->site, sites[group->site].names_instances);
  add_to_line("\"count\":%lu,\"bytes\":%lu,\"lost\":%lu,", group->blocks, group->bytes, group->lost);
  add_context(group->allocated_in);
  add_to_line("}");
  end_line();
}

void take_heap_snapshot(int is_traced) {
  if (!groups) groups = private_memory(MAX_GROUPS * sizeof *groups);
  if (!is_heap_watched || !groups || !lock_heap()) return;
  knows_reachability = is_traced && mark_reachable();
  visit_blocks(count_block);
  unlock_heap();
  for (uint32_t i = 0; i < group_count; i++) {
    publish_group(&groups[i]);
    table[groups[i].place] = 0;
  }
  group_count = 0;
}
