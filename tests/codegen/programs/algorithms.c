// Everyday algorithms that have nothing to do with the reference programs.
#include "timed.h"

static int32_t numbers[400];
static uint8_t text[2000], packed[2600];

static uint32_t generate(uint32_t seed) {
  for (int i = 0; i < 400; i++) numbers[i] = (int32_t)(next_random(&seed) % 20000) - 10000;
  for (int i = 0; i < 1999; i++) text[i] = "aabcde 12,\"{}\n"[next_random(&seed) % 14];
  return seed;
}

static uint32_t matrix(uint32_t n) {
  uint32_t hash = 0;
  for (uint32_t row = 0; row < n; row++)
    for (uint32_t column = 0; column < n; column++) {
      uint32_t sum = 0;
      for (uint32_t k = 0; k < n; k++) sum += numbers[row * n + k] * numbers[k * n + column];
      hash = hash * 33 ^ sum;
    }
  return hash;
}

static uint32_t filter(uint32_t taps) {
  uint32_t hash = 0;
  for (uint32_t i = taps; i < 400; i++) {
    int64_t sum = 0;
    for (uint32_t k = 0; k < taps; k++) sum += (int64_t)numbers[i - k] * numbers[k];
    sum >>= 12;
    hash += sum > 32767 ? 32767 : sum < -32768 ? -32768 : (uint32_t)sum;
  }
  return hash;
}

static void sift(int32_t *heap, uint32_t at, uint32_t count) {
  int32_t item = heap[at];
  for (uint32_t child; (child = 2 * at + 1) < count; at = child) {
    if (child + 1 < count && heap[child + 1] > heap[child]) child++;
    if (heap[child] <= item) break;
    heap[at] = heap[child];
  }
  heap[at] = item;
}

static uint32_t heap_sort(uint32_t count) {
  for (uint32_t i = count / 2; i--;) sift(numbers, i, count);
  while (--count) {
    int32_t largest = numbers[0];
    numbers[0] = numbers[count];
    numbers[count] = largest;
    sift(numbers, 0, count);
  }
  return numbers[7] ^ numbers[333];
}

static uint32_t binary_search(uint32_t seed) {
  uint32_t sum = 0;
  for (int i = 0; i < 200; i++) {
    int32_t wanted = (int32_t)(next_random(&seed) & 16383) - 8192;
    uint32_t low = 0, high = 400;
    while (low < high) {
      uint32_t middle = (low + high) / 2;
      if (numbers[middle] < wanted)
        low = middle + 1;
      else
        high = middle;
    }
    sum += low;
  }
  return sum;
}

static uint32_t tokens(uint32_t hash) {
  int depth = 0;
  for (const uint8_t *at = text; *at;) {
    uint32_t value = 0;
    switch (*at++) {
    case ' ':
    case '\n': continue;
    case '{': depth++; break;
    case '}': depth -= depth > 0; break;
    case ',': value = depth; break;
    case '"':
      while (*at && *at++ != '"') value++;
      break;
    case '1':
    case '2':
      for (at--; *at >= '0' && *at <= '9'; at++) value = value * 10 + *at - '0';
      break;
    default:
      while (*at >= 'a' && *at <= 'z') value ^= *at++;
    }
    hash = hash * 5 + value;
  }
  return hash;
}

static uint32_t compress(uint32_t length) {
  uint32_t size = 0;
  for (uint32_t at = 0; at < length;) {
    uint32_t best = 0, distance = 0;
    for (uint32_t back = 1; back <= 16 && back <= at; back++) {
      uint32_t run = 0;
      while (run < 15 && at + run < length && text[at + run] == text[at + run - back]) run++;
      if (run > best) best = run, distance = back;
    }
    packed[size++] = best > 1 ? 0x80 | best << 3 | (distance & 7) : text[at];
    at += best > 1 ? best : 1;
  }
  return size << 8 | packed[size / 2];
}

static uint32_t rotate(uint32_t word, int bits) { return word << bits | word >> (32 - bits); }

static uint32_t digest(uint32_t blocks) {
  uint32_t a = 1, b = 2, c = 3, d = 4, e = 5, window[16];
  while (blocks--) {
    for (int i = 0; i < 16; i++) window[i] = numbers[16 * blocks + i];
    for (int i = 0; i < 80; i++) {
      uint32_t *word = &window[i & 15];
      if (i >= 16) *word = rotate(window[(i + 13) & 15] ^ window[(i + 2) & 15] ^ *word, 1);
      uint32_t mixed = i < 20 ? (b & c) | (~b & d) : i < 60 ? b ^ c ^ d : (b & c) | (c & d);
      uint32_t next = rotate(a, 5) + mixed + e + 0x5a827999 + *word;
      e = d, d = c, c = rotate(b, 30), b = a, a = next;
    }
  }
  return a ^ b ^ c ^ d ^ e;
}

static uint32_t queens_below(uint32_t free, uint32_t left, uint32_t right) {
  if (!free) return 1;
  uint32_t count = 0;
  for (uint32_t open = free & ~left & ~right; open; open &= open - 1) {
    uint32_t queen = open & -open;
    count += queens_below(free ^ queen, (left | queen) << 1, (right | queen) >> 1);
  }
  return count;
}
static uint32_t queens(uint32_t n) { return queens_below((1u << n) - 1, 0, 0); }

typedef struct Node {
  struct Node *child[2];
  int16_t key;
  uint8_t depth, visits;
} Node;

static uint32_t weigh(const Node *node) {
  return node ? weigh(node->child[0]) * 3 + node->depth + node->visits + weigh(node->child[1]) : 0;
}

static uint32_t tree(uint32_t seed) {
  static Node nodes[200];
  Node *root = NULL;
  for (int i = 0; i < 200; i++) {
    int16_t key = (int16_t)next_random(&seed);
    uint8_t depth = 0;
    Node **link = &root;
    for (; *link; depth++) link = &(*link)->child[key > (*link)->key];
    nodes[i] = (Node){{NULL, NULL}, key, depth, 1};
    *link = &nodes[i];
  }
  return weigh(root);
}

int main(void) {
  measure("generate", generate, 1);
  measure("matrix", matrix, 20);
  measure("filter", filter, 12);
  measure("heap_sort", heap_sort, 400);
  measure("binary_search", binary_search, 2);
  measure("tokens", tokens, 0);
  measure("compress", compress, 600);
  measure("digest", digest, 8);
  measure("queens", queens, 8);
  measure("tree", tree, 3);
  return 0;
}
