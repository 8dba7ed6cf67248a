/* The memory layout that PCP 6 and 7 agents share with their host. A test holds it against PCP's headers. */
#pragma once
#include <stdint.h>
#include <sys/time.h>

enum { IN_PLACE, OWNED_BLOCK, STATIC_BLOCK };

struct units {
  /* From PCP 7. */
  unsigned extra_scale : 3;
  signed extra_unit : 5;
  signed count_scale : 4;
  unsigned time_scale : 4;
  unsigned space_scale : 4;
  signed count_power : 4;
  signed time_power : 4;
  signed space_power : 4;
};

struct desc {
  uint32_t pmid;
  int type;
  uint32_t indom;
  int semantics;
  struct units units;
};

struct block {
  /* The type in the top byte, and below it the length with this header. */
  uint32_t header;
  char content[];
};

struct value {
  int instance;
  union {
    struct block *block;
    int word;
  };
};

struct value_set {
  uint32_t pmid;
  int count;
  int format;
  struct value values[];
};

struct result {
  struct timeval timestamp;
  int count;
  struct value_set *sets[];
};

struct instance_list {
  uint32_t indom;
  int count;
  int *ids;
  char **names;
};

struct indom_profile {
  uint32_t indom;
  int state;
  int count;
  int *instances;
};

struct profile {
  int state;
  int count;
  struct indom_profile *indoms;
};

struct label {
  uint16_t name;
  uint8_t name_length;
  uint8_t flags;
  uint16_t value;
  uint16_t value_length;
};

struct label_set {
  uint32_t instance;
  int count;
  char *json;
  uint16_t json_length;
  uint16_t reserved;
  struct label *labels;
  void *cache;
};

/* The agent's state in libpcp_pmda, of which a host uses two fields. */
struct extension {
  void *before_context[21];
  int context;
  void (*end_context)(int context);
};

struct dispatch {
  int domain;
  uint8_t interface;
  uint8_t pmapi;
  uint16_t flags;
  int status;
  struct extension *extension;
  int (*profile)(struct profile *, struct extension *);
  int (*fetch)(int count, uint32_t *pmids, struct result **, struct extension *);
  int (*desc)(uint32_t pmid, struct desc *, struct extension *);
  int (*instance)(uint32_t indom, int id, char *name, struct instance_list **, struct extension *);
  int (*text)(int ident, int kind, char **, struct extension *);
  int (*store)(struct result *, struct extension *);
  /* From interface 4. */
  int (*pmid)(const char *name, uint32_t *, struct extension *);
  int (*name)(uint32_t pmid, char ***, struct extension *);
  int (*children)(const char *name, int traverse, char ***, int **kinds, struct extension *);
  /* From interface 6. */
  int (*attribute)(int context, int key, const char *value, int length, struct extension *);
  /* From interface 7. */
  int (*label)(int ident, int level, struct label_set **, struct extension *);
  /* An agent of a later interface may write here before we can refuse it. */
  void *later[16];
};
