/* The library is built with hidden visibility; this marks what TypeScript calls. */
#pragma once
#define EXPORT __attribute__((visibility("default")))
