/* Host names. The C library's resolver sends its queries without calling us, so the relay decides beforehand whether a
 * name may be looked up, and may give the addresses itself: the canonical name, and then each in numeric form. */
#include "../../preload/preload.h"
#include "../inputs/interpose.h"
#include "address.h"
#include "relay.h"
#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define HOSTENT_BYTES 4096

static int needs_lookup(const char *host) {
  struct in6_addr address;
  if (!has_relay() || !host) return 0;
  int is_scoped_v6 = strchr(host, ':') && strchr(host, '%');
  return !is_scoped_v6 && !inet_aton(host, (struct in_addr *)&address) && inet_pton(AF_INET6, host, &address) != 1;
}

static void append_word(char *words, const char *word) {
  size_t used = strlen(words);
  if (used + strlen(word) + 2 < ANSWER_BYTES) sprintf(words + used, "%s ", word);
}

static void report_addrinfo(const char *host, const struct addrinfo *found) {
  char words[ANSWER_BYTES] = "", number[INET6_ADDRSTRLEN];
  struct address address;
  append_word(words, found && found->ai_canonname ? found->ai_canonname : host);
  for (; found; found = found->ai_next) {
    if (!take_address(&address, found->ai_addr, found->ai_addrlen) || !is_internet(&address)) continue;
    name_host(&address, number);
    append_word(words, number);
  }
  tell_relay("resolved", host, words, NO_DESCRIPTOR, NO_DESCRIPTOR);
}

static int addrinfo_from(char *words, const char *service, const struct addrinfo *given, struct addrinfo **found) {
  struct addrinfo hints = given ? *given : (struct addrinfo){.ai_family = AF_UNSPEC};
  hints.ai_flags = (hints.ai_flags | AI_NUMERICHOST) & ~AI_ADDRCONFIG;
  char *rest;
  const char *canonical = strtok_r(words, " ", &rest);
  struct addrinfo **end = found;
  int status = EAI_NONAME;
  *found = NULL;
  for (const char *number; (number = strtok_r(NULL, " ", &rest)); hints.ai_flags &= *found ? ~AI_CANONNAME : ~0) {
    status = REAL(getaddrinfo)(number, service, &hints, end);
    while (status == 0 && *end) end = &(*end)->ai_next;
  }
  if (*found && (*found)->ai_canonname) {
    free((*found)->ai_canonname);
    (*found)->ai_canonname = strdup(canonical);
  }
  return *found ? 0 : status;
}

INTERPOSED int getaddrinfo(const char *host, const char *service, const struct addrinfo *hints, struct addrinfo **found) {
  if (!needs_lookup(host) || (hints && hints->ai_flags & AI_NUMERICHOST)) return REAL(getaddrinfo)(host, service, hints, found);
  struct answer answer = ask_relay("lookup", host, "");
  if (answer.verdict == VERDICT_ERROR) return EAI_NONAME;
  if (answer.verdict == VERDICT_STAND_IN) return addrinfo_from(answer.text, service, hints, found);
  int status = REAL(getaddrinfo)(host, service, hints, found);
  report_addrinfo(host, status == 0 ? *found : NULL);
  return status;
}

static void report_hostent(const char *host, const struct hostent *found) {
  char words[ANSWER_BYTES] = "", number[INET6_ADDRSTRLEN];
  append_word(words, found ? found->h_name : host);
  for (int i = 0; found && found->h_addr_list[i]; i++) {
    if (inet_ntop(found->h_addrtype, found->h_addr_list[i], number, sizeof number)) append_word(words, number);
  }
  tell_relay("resolved", host, words, NO_DESCRIPTOR, NO_DESCRIPTOR);
}

static int fail_lookup(struct hostent **found, int *error) {
  *found = NULL;
  *error = HOST_NOT_FOUND;
  return 0;
}

INTERPOSED int gethostbyname2_r(const char *host, int family, struct hostent *entry, char *room, size_t size,
                                struct hostent **found, int *error) {
  __typeof__(gethostbyname2_r) *real = REAL(gethostbyname2_r);
  if (!needs_lookup(host)) return real(host, family, entry, room, size, found, error);
  struct answer answer = ask_relay("lookup", host, "");
  if (answer.verdict == VERDICT_REAL) {
    int status = real(host, family, entry, room, size, found, error);
    if (status != ERANGE) report_hostent(host, *found);
    return status;
  }
  char *rest;
  const char *canonical = strtok_r(answer.text, " ", &rest);
  for (const char *number; answer.verdict == VERDICT_STAND_IN && (number = strtok_r(NULL, " ", &rest));) {
    if ((strchr(number, ':') != NULL) != (family == AF_INET6)) continue;
    size_t kept = strlen(canonical) + 1;
    int status = real(number, family, entry, room, size > kept ? size - kept : 0, found, error);
    if (*found) entry->h_name = strcpy(room + size - kept, canonical);
    return status;
  }
  return fail_lookup(found, error);
}

INTERPOSED int gethostbyname_r(const char *host, struct hostent *entry, char *room, size_t size, struct hostent **found,
                               int *error) {
  if (!needs_lookup(host)) return REAL(gethostbyname_r)(host, entry, room, size, found, error);
  return gethostbyname2_r(host, AF_INET, entry, room, size, found, error);
}

INTERPOSED struct hostent *gethostbyname2(const char *host, int family) {
  static struct hostent entry;
  static _Alignas(void *) char room[HOSTENT_BYTES];
  struct hostent *found;
  if (!needs_lookup(host)) return REAL(gethostbyname2)(host, family);
  gethostbyname2_r(host, family, &entry, room, sizeof room, &found, &h_errno);
  return found;
}

INTERPOSED struct hostent *gethostbyname(const char *host) {
  return needs_lookup(host) ? gethostbyname2(host, AF_INET) : REAL(gethostbyname)(host);
}

/* For the lookups whose answers we do not keep. */
static int may_query(const char *name) { return !has_relay() || !name || ask_relay("query", name, "").verdict == VERDICT_REAL; }

static int may_query_address(const void *address, int family) {
  char number[INET6_ADDRSTRLEN];
  return !has_relay() || may_query(inet_ntop(family, address, number, sizeof number));
}

INTERPOSED int getnameinfo(const struct sockaddr *given, socklen_t length, char *host, socklen_t host_size, char *service,
                           socklen_t service_size, int flags) {
  struct address address;
  char number[INET6_ADDRSTRLEN];
  if (has_relay() && host && !(flags & NI_NUMERICHOST) && take_address(&address, given, length) && is_internet(&address)) {
    name_host(&address, number);
    if (!may_query(number)) flags |= NI_NUMERICHOST;
  }
  return REAL(getnameinfo)(given, length, host, host_size, service, service_size, flags);
}

INTERPOSED int gethostbyaddr_r(const void *address, socklen_t length, int family, struct hostent *entry, char *room,
                               size_t size, struct hostent **found, int *error) {
  if (!may_query_address(address, family)) return fail_lookup(found, error);
  return REAL(gethostbyaddr_r)(address, length, family, entry, room, size, found, error);
}

INTERPOSED struct hostent *gethostbyaddr(const void *address, socklen_t length, int family) {
  if (may_query_address(address, family)) return REAL(gethostbyaddr)(address, length, family);
  h_errno = HOST_NOT_FOUND;
  return NULL;
}

/* Before glibc 2.34, these have two underscores in front. */
#define GUARD_QUERY(name, parameters, arguments)                                                                       \
  INTERPOSED int name parameters {                                                                                     \
    if (may_query(host)) return (REAL(name) ? REAL(name) : (__typeof__(name) *)next_function("__" #name))arguments;    \
    h_errno = HOST_NOT_FOUND;                                                                                          \
    return -1;                                                                                                         \
  }                                                                                                                    \
  ALSO_NAMED(name, __##name)

#define QUERY const char *host, int class, int type, unsigned char *reply, int size
GUARD_QUERY(res_query, (QUERY), (host, class, type, reply, size));
GUARD_QUERY(res_search, (QUERY), (host, class, type, reply, size));
GUARD_QUERY(res_nquery, (void *state, QUERY), (state, host, class, type, reply, size));
GUARD_QUERY(res_nsearch, (void *state, QUERY), (state, host, class, type, reply, size));
