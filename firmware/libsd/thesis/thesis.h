/* The insides of the thesis's library that its test programs use, mapped onto ours. Those programs
 * include "libsd/sddisk.c" and "libsd/fat32.c"; both are installed as copies of this header.
 * These functions take no lock. New programs have no need of them. */
#ifndef LIBSD_THESIS_H
#define LIBSD_THESIS_H

#include "libsd/fat/file.h"
#include "libsd/sd_spi.h"

#define FAT_DIR_ENTRY_WIDTH FAT_SLOT_BYTES
#define FAT_TV_FREE(value) ((value) == FAT_LINK_FREE)
#define FAT_TV_BAD(value) ((value) == FAT_LINK_BAD)
#define FAT_TV_LAST(value) ((value) > FAT_LINK_BAD)

/* Prints bytes in hexadecimal. */
void sd_print_block(const uint8_t *block, uint32_t size);

int fat_get_table_value(uint32_t cluster, uint32_t *value);
void fat_get_string(const uint8_t *from, uint8_t *to, uint32_t size);
uint8_t fat_attrib_of_dir_entry(const uint8_t *sector, uint32_t index);
uint32_t fat_cluster_of_dir_entry(const uint8_t *sector, uint32_t index);
/* Names the entry that begins at `place`, whose sector is in `sector`, and moves both on to its
 * short slot. `name` needs 256 bytes; characters beyond ASCII become '?'. */
int fat_get_long_name_uint8(uint8_t *sector, FatDirEntryIdx *place, uint8_t *name);

#endif
