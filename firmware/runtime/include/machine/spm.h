/* The data scratchpad: 2 KiB that cost no stall to read or write. */
#ifndef MACHINE_SPM_H
#define MACHINE_SPM_H

#include <machine/patmos.h>
#include <stddef.h>

#define _SPM __attribute__((address_space(1)))

#define SPM_BASE 0x00000000
#define SPM_HIGH 0x000007FF
#define SPM_SIZE (SPM_HIGH + 1 - SPM_BASE)
#define SPM_WORDS (SPM_SIZE / 4)

/* The alignment functions work in units of 4 << spm_block_shift bytes. */
extern unsigned spm_block_shift;

/* The processor does the copying, so there is never a transfer to wait for. */
static __inline__ void spm_init(void) {}
static __inline__ void spm_wait(void) {}
static __inline__ int spm_is_busy(void) { return 0; }

static __inline__ void spm_set_block_size(unsigned config) { spm_block_shift = config >> 16 & 15; }

static __inline__ size_t __spm_block_mask(void) { return ((size_t)4 << spm_block_shift) - 1; }

static __inline__ int spm_is_aligned(_SPM const void *pointer) {
  return ((size_t)pointer & __spm_block_mask()) == 0;
}

static __inline__ _SPM void *spm_align_floor(_SPM const void *pointer) {
  return (_SPM void *)((size_t)pointer & ~__spm_block_mask());
}

/* The next higher boundary, even for a pointer that is on one. */
static __inline__ _SPM void *spm_align_ceil(_SPM const void *pointer) {
  return (_SPM void *)(((size_t)pointer | __spm_block_mask()) + 1);
}

static __inline__ int spm_data_is_aligned(const void *pointer) {
  return ((size_t)pointer & __spm_block_mask()) == 0;
}

static __inline__ void *spm_data_align_floor(const void *pointer) {
  return (void *)((size_t)pointer & ~__spm_block_mask());
}

static __inline__ void *spm_data_align_ceil(const void *pointer) {
  return (void *)(((size_t)pointer | __spm_block_mask()) + 1);
}

/* Each returns its destination. */
_SPM void *spm_copy_from_ext(_SPM void *destination, const void *source, size_t count);
void *spm_copy_to_ext(void *destination, _SPM const void *source, size_t count);

/* Copies within main memory. Callers must allow for it to overwrite the scratchpad. */
void *spm_memmove(void *destination, const void *source, size_t count);

#endif
