/* Seeded random operations, against a model that holds each file as an array of bytes. fsck.fat and
 * mtools judge the volume on the way. FAT_MODEL_SEEDS=N in the environment runs more seeds. */
#include <stdlib.h>
#include <string.h>

#include "tests/firmware/mounted.h"

#define STEPS 3000
#define STEPS_BETWEEN_JUDGEMENTS 1000
#define MAX_SIZE 200000u
#define HANDLES 6

static const char *const folders[] = {"", "sub/", "A folder with a long name/", "sub/Δ/"};
static const char *const leaves[] = {
    "A",
    "b.txt",
    "Mixed.Txt",
    "Report 2017 first.doc",
    "Report 2017 second.doc",
    "Report 2017 third.doc",
    "Report 2017 fourth.doc",
    "Report 2017 fifth.doc",
    "æøå",
    "thirteen.char",
    ("A name that is so long that its pieces are likely to reach from one sector into the next "
     "one, and with small clusters into the next cluster too")};
#define NAMES (COUNT_OF(folders) * COUNT_OF(leaves))

typedef struct {
  unsigned references; /* its name and its descriptors */
  uint32_t size;
  uint8_t bytes[MAX_SIZE];
} Contents;

typedef struct {
  Contents *contents; /* null while closed */
  int fd;
  uint32_t pos;
  bool appends;
} Handle;

static Contents *named[NAMES];
static Handle handles[HANDLES];
static uint64_t seed;
static uint8_t buffer[MAX_SIZE];

static uint32_t below(uint32_t bound) { return random_below(&seed, bound); }

static const char *path_of(unsigned name) {
  static char paths[NAMES][256];
  snprintf(paths[name], sizeof paths[name], "%s%s", folders[name / COUNT_OF(leaves)],
           leaves[name % COUNT_OF(leaves)]);
  return paths[name];
}

/* Mostly small, and often on or beside a boundary. */
static uint32_t some_length(uint32_t most) {
  uint32_t length = below(2) ? below(1u << below(18)) : (512u << below(8)) + below(3) - 1;
  return length < most ? length : most;
}

static void let_go(Contents **reference) {
  if (*reference && --(*reference)->references == 0) free(*reference);
  *reference = NULL;
}

static void resize(Contents *contents, uint32_t size) {
  if (size > contents->size) memset(contents->bytes + contents->size, 0, size - contents->size);
  contents->size = size;
}

static void do_open(Handle *handle) {
  unsigned name = below(NAMES);
  int flags = O_RDWR | (below(4) ? O_CREAT : 0) | (below(8) ? 0 : O_TRUNC) |
              (below(6) ? 0 : O_APPEND) | (below(10) ? 0 : O_SYNC);
  if (!named[name] && !(flags & O_CREAT)) {
    assert_fails(fat_open(path_of(name), flags), ENOENT);
    return;
  }
  int fd = must_open(path_of(name), flags);
  if (!named[name]) {
    named[name] = allocate(sizeof(Contents));
    named[name]->references = 1;
  }
  if (flags & O_TRUNC) resize(named[name], 0);
  named[name]->references++;
  *handle = (Handle){named[name], fd, flags & O_APPEND ? named[name]->size : 0, flags & O_APPEND};
}

static void do_close(Handle *handle) {
  assert_succeeds(fat_close(handle->fd));
  let_go(&handle->contents);
}

static void write_at_most(Handle *handle, uint32_t most) {
  Contents *contents = handle->contents;
  uint32_t pos = handle->appends ? contents->size : handle->pos;
  uint32_t size = some_length(most < MAX_SIZE - pos ? most : MAX_SIZE - pos);
  const uint8_t *bytes = pattern(below(1000000), size);
  assert_returns(fat_write(handle->fd, bytes, size), size);
  if (!size) return;
  if (pos + size > contents->size) resize(contents, pos + size);
  memcpy(contents->bytes + pos, bytes, size);
  handle->pos = pos + size;
}

static void read_at_most(Handle *handle, uint32_t most) {
  const Contents *contents = handle->contents;
  uint32_t size = some_length(most);
  uint32_t left = handle->pos < contents->size ? contents->size - handle->pos : 0;
  uint32_t count = size < left ? size : left;
  assert_returns(fat_read(handle->fd, buffer, size), count);
  assert_true(!memcmp(buffer, contents->bytes + handle->pos, count));
  handle->pos += count;
}

static void do_write(Handle *handle) { write_at_most(handle, MAX_SIZE); }
static void do_read(Handle *handle) { read_at_most(handle, MAX_SIZE); }

/* Calls in a row take the short cut. They are reads, writes or both. */
static void do_small_calls(Handle *handle) {
  uint32_t most = 1u << below(11), writes = below(3);
  for (uint32_t calls = below(20); calls; calls--)
    (below(2) < writes ? write_at_most : read_at_most)(handle, most);
}

static void do_seek(Handle *handle) {
  const int whences[] = {SEEK_SET, SEEK_CUR, SEEK_END};
  const off_t bases[] = {0, handle->pos, handle->contents->size};
  unsigned way = below(3);
  handle->pos = some_length(MAX_SIZE);
  assert_returns(fat_lseek(handle->fd, handle->pos - bases[way], whences[way]), handle->pos);
}

static void do_truncate(Handle *handle) {
  uint32_t size = some_length(MAX_SIZE);
  assert_succeeds(fat_ftruncate(handle->fd, size));
  resize(handle->contents, size);
}

static void do_sync(Handle *handle) { assert_succeeds(fat_sync(handle->fd)); }

static void do_remove(unsigned name) {
  if (named[name])
    assert_succeeds(fat_remove(path_of(name)));
  else
    assert_fails(fat_remove(path_of(name)), ENOENT);
  let_go(&named[name]);
}

static void do_rename(unsigned from) {
  unsigned to = below(2) ? below(NAMES) : from - from % COUNT_OF(leaves) + below(COUNT_OF(leaves));
  if (!named[from]) {
    assert_fails(fat_rename(path_of(from), path_of(to)), ENOENT);
    return;
  }
  assert_succeeds(fat_rename(path_of(from), path_of(to)));
  if (to == from) return;
  let_go(&named[to]);
  named[to] = named[from];
  named[from] = NULL;
}

static void do_stat(unsigned name) {
  FatStat status;
  assert_int_equal(fat_stat(path_of(name), &status), named[name] ? 0 : -1);
  if (named[name]) assert_int_equal(status.size, named[name]->size);
}

static void do_passing_folder(unsigned name) {
  const char *path = formatted("%s, a folder", path_of(name));
  assert_succeeds(fat_mkdir(path));
  write_file(formatted("%s/inside", path), name, 700);
  assert_succeeds(fat_rename(path, "sub/moved"));
  assert_file_is("sub/moved/../moved/inside", name, 700);
  assert_succeeds(fat_unlink("sub/moved/inside"));
  assert_succeeds(fat_rmdir("sub/moved"));
}

static void step(void) {
  static void (*const on_handle[])(Handle *) = {
      do_write, do_write, do_write, do_small_calls, do_small_calls, do_read,
      do_read,  do_seek,  do_seek,  do_truncate,    do_sync,        do_close};
  static void (*const on_name[])(unsigned) = {do_remove, do_remove, do_rename,        do_rename,
                                              do_stat,   do_stat,   do_passing_folder};
  Handle *handle = &handles[below(HANDLES)];
  if (below(5) == 0)
    on_name[below(COUNT_OF(on_name))](below(NAMES));
  else if (handle->contents)
    on_handle[below(COUNT_OF(on_handle))](handle);
  else
    do_open(handle);
}

static void judge(const char *image) {
  assert_succeeds(fat_unmount());
  for (unsigned i = 0; i < HANDLES; i++) let_go(&handles[i].contents);
  assert_image_clean(image);
  Tree tree = tree_of_image(image);
  size_t count = COUNT_OF(folders) - 1;
  for (unsigned name = 0; name < NAMES; name++) {
    if (!named[name]) continue;
    const TreeNode *node = tree_find(&tree, path_of(name));
    if (!node || node->size != named[name]->size ||
        memcmp(node->bytes, named[name]->bytes, node->size) != 0)
      fail_msg("mtools disagrees about %s", path_of(name));
    count++;
  }
  assert_int_equal(tree.count, count);
  tree_free(&tree);
  mount_inserted();
}

static void run(Geometry geometry, unsigned first_seed) {
  print_message("FAT%u, %u sectors a cluster, seed %u\n", geometry.fat_bits,
                geometry.cluster_sectors, first_seed);
  const char *image = mount_new(geometry);
  seed = first_seed;
  for (size_t i = 1; i < COUNT_OF(folders); i++) assert_succeeds(fat_mkdir(folders[i]));
  for (int i = 1; i <= STEPS; i++) {
    step();
    if (i % STEPS_BETWEEN_JUDGEMENTS == 0) judge(image);
  }
  for (unsigned name = 0; name < NAMES; name++) let_go(&named[name]);
}

TEST(random_operations_agree_with_the_model) {
  const Geometry geometries[] = {{12, 4, 8000},     {12, 64, 32000}, {16, 1, 16000},
                                 {16, 16, 65536},   {32, 1, 34816},  {32, 8, 270000},
                                 {32, 128, 4300000}};
  const char *wanted = getenv("FAT_MODEL_SEEDS");
  unsigned seeds = wanted ? strtoul(wanted, NULL, 10) : COUNT_OF(geometries);
  for (unsigned i = 0; i < seeds; i++) run(geometries[i % COUNT_OF(geometries)], i + 1);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(random_operations_agree_with_the_model)};
  return cmocka_run_group_tests_name("FAT model", tests, NULL, NULL);
}
