/* Patmos's address spaces, its description of itself, and cache control. */
#ifndef MACHINE_PATMOS_H
#define MACHINE_PATMOS_H

#define _IODEV __attribute__((address_space(1)))
#define _UNCACHED __attribute__((address_space(3)))

typedef _IODEV unsigned int volatile *const _iodev_ptr_t;

#define __PATMOS_REGISTER(address) (*(_iodev_ptr_t)(address))

#define __PATMOS_CPUINFO_BASE 0xF0000000
#define __PATMOS_CPUINFO_COREID (__PATMOS_CPUINFO_BASE + 0x00)
#define __PATMOS_CPUINFO_FREQ (__PATMOS_CPUINFO_BASE + 0x04)
#define __PATMOS_CPUINFO_CORECNT (__PATMOS_CPUINFO_BASE + 0x08)
#define __PATMOS_CPUINFO_FEATURES (__PATMOS_CPUINFO_BASE + 0x0C)
#define __PATMOS_CPUINFO_EXTMEM_SIZE (__PATMOS_CPUINFO_BASE + 0x10)
#define __PATMOS_CPUINFO_EXTMEM_CONF (__PATMOS_CPUINFO_BASE + 0x14)
#define __PATMOS_CPUINFO_ICACHE_SIZE (__PATMOS_CPUINFO_BASE + 0x18)
#define __PATMOS_CPUINFO_ICACHE_CONF (__PATMOS_CPUINFO_BASE + 0x1C)
#define __PATMOS_CPUINFO_DCACHE_SIZE (__PATMOS_CPUINFO_BASE + 0x20)
#define __PATMOS_CPUINFO_DCACHE_CONF (__PATMOS_CPUINFO_BASE + 0x24)
#define __PATMOS_CPUINFO_SCACHE_SIZE (__PATMOS_CPUINFO_BASE + 0x28)
#define __PATMOS_CPUINFO_SCACHE_CONF (__PATMOS_CPUINFO_BASE + 0x2C)
#define __PATMOS_CPUINFO_ISPM_SIZE (__PATMOS_CPUINFO_BASE + 0x30)
#define __PATMOS_CPUINFO_DSPM_SIZE (__PATMOS_CPUINFO_BASE + 0x34)

#define __PATMOS_CPUINFO(name) __PATMOS_REGISTER(__PATMOS_CPUINFO_##name)

static __inline__ unsigned get_cpuid(void) { return __PATMOS_CPUINFO(COREID); }
static __inline__ unsigned get_cpu_freq(void) { return __PATMOS_CPUINFO(FREQ); }
static __inline__ unsigned get_cpucnt(void) { return __PATMOS_CPUINFO(CORECNT); }
static __inline__ unsigned get_cpufeat(void) { return __PATMOS_CPUINFO(FEATURES); }
static __inline__ unsigned get_extmem_size(void) { return __PATMOS_CPUINFO(EXTMEM_SIZE); }
static __inline__ unsigned get_extmem_conf(void) { return __PATMOS_CPUINFO(EXTMEM_CONF); }
static __inline__ unsigned get_icache_size(void) { return __PATMOS_CPUINFO(ICACHE_SIZE); }
static __inline__ unsigned get_icache_conf(void) { return __PATMOS_CPUINFO(ICACHE_CONF); }
static __inline__ unsigned get_dcache_size(void) { return __PATMOS_CPUINFO(DCACHE_SIZE); }
static __inline__ unsigned get_dcache_conf(void) { return __PATMOS_CPUINFO(DCACHE_CONF); }
static __inline__ unsigned get_scache_size(void) { return __PATMOS_CPUINFO(SCACHE_SIZE); }
static __inline__ unsigned get_scache_conf(void) { return __PATMOS_CPUINFO(SCACHE_CONF); }
static __inline__ unsigned get_ispm_size(void) { return __PATMOS_CPUINFO(ISPM_SIZE); }
static __inline__ unsigned get_dspm_size(void) { return __PATMOS_CPUINFO(DSPM_SIZE); }

#define __PATMOS_EXCUNIT_BASE 0xF0010000
#define __PATMOS_EXCUNIT_CACHECTRL (__PATMOS_EXCUNIT_BASE + 0x14)
#define CACHE_CONTROL __PATMOS_REGISTER(__PATMOS_EXCUNIT_CACHECTRL)

/* These run from the instruction scratchpad. Discarding the stack cache loses every frame that has
 * not been spilled, the caller's included. */
void inval_dcache(void);
void inval_mcache(void);
void inval_scache(void);
void flush_scache(void);
void inval_caches(void); /* discards the stack cache and invalidates the other two */
void clear_caches(void); /* spills the stack cache and invalidates the other two */

#endif
