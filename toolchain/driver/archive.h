/* Libraries: archives of objects, whose members are linked only when something needs them. */
#ifndef TOOLCHAIN_DRIVER_ARCHIVE_H
#define TOOLCHAIN_DRIVER_ARCHIVE_H

#include "toolchain/driver/object.h"

typedef struct {
  const char *name;
  const char *bytes;
  size_t length;
  bool system, taken;
  Object *object; /* null until it is loaded */
} Member;

bool archive_is(const Text *file);

/* Enters each member under the names that it defines, unless an earlier member has them. */
void archive_offer(Table *members, const char *path, Text file, bool system);

Object *archive_load(Member *member);

#endif
