/* Inline assembly in the LLVM dialect, with each kind of constraint and clobber. */
#include "check.h"

#include <stdlib.h>

int triple(int value);
int counter = 5;

__asm__(".text; .globl triple; .fstart triple, 1f - triple, 16\n"
        "triple: ret; shadd $r1 = $r3, $r3; nop; nop; 1:");

__attribute__((naked, noinline)) static int naked_difference(int a, int b) {
  __asm__("sub $r1 = $r3, $r4; retnd");
}

static NOINLINE void general_registers(int a, int b) {
  int sum, difference, tied;
  __asm__("{ add %0 = %2, %3 ; sub %1 = %2, %3 }" : "=r"(sum), "=R"(difference) : "r"(a), "R"(b));
  CHECK(sum == a + b && difference == a - b);
  __asm__("add %[x] = %[x], %[step]" : [x] "+r"(sum) : [step] "i"(100000));
  CHECK(sum == a + b + 100000);
  __asm__("sl %0 = %0, 1" : "=r"(tied) : "0"(a));
  CHECK(tied == 2 * a);
  __asm__("li %0 = counter; lwc %0 = [%0]; nop" : "=r"(tied) : : "memory");
  CHECK(tied == 5);
  __asm__("clr %0; 1: add %0 = %0, 3; cmplt $p1 = %0, %1; ($p1) brnd 1b"
          : "=&r"(sum)
          : "r"(a)
          : "$p1");
  CHECK(sum == (a + 2) / 3 * 3);
}

static NOINLINE void named_registers(int a, int b) {
  int result, high;
  __asm__("sub $r12 = $r10, %2" : "={$r12}"(result) : "{$r10}"(a), "{$r21}"(b));
  CHECK(result == a - b);
  register int fixed __asm__("$r17") = a;
  __asm__("add %0 = $r17, 1" : "=r"(result) : "r"(fixed));
  CHECK(result == a + 1);
  __asm__("mul %2, %3" : "={$sl}"(result), "={$sh}"(high) : "r"(a), "r"(-b));
  CHECK(result == -a * b && high == -1);
  __asm__("mfs %0 = %1" : "=r"(result) : "S"(b));
  CHECK(result == b);
  /* Only the assembly names this function, and it still comes out of the library. */
  __asm__ volatile("li %0 = labs" : "=r"(result));
  CHECK(((long (*)(long))result)(-b) == b);
}

static NOINLINE void predicates(int a, int b) {
  _Bool less;
  int chosen = 0;
  __asm__("cmplt %0 = %1, %2" : "=P"(less) : "r"(b), "r"(a));
  CHECK(less);
  __asm__("(%1) li %0 = 7; (!%2) add %0 = %0, 1" : "+r"(chosen) : "P"(less), "P"(a == b));
  CHECK(chosen == 8);
}

static NOINLINE int clobbers(int a, int b) {
  int product = a * b, larger = a > b;
  __asm__ volatile("clr $r1; clr $r3; clr $r4; clr $r9; clr $r21; mts $s0 = $r0; mts $srb = $r0"
                   :
                   :
                   : "$r1", "$r3", "$r4", "$r9", "$r21", "$s0", "$srb", "$sl");
  return larger ? product + a : b;
}

/* Each result is used at once, so the compiler has to wait for it. */
static NOINLINE void late_results(const int *five) {
  int loaded, other;
  __asm__ volatile("lwc %0 = [%1]" : "=r"(loaded) : "r"(five));
  CHECK(loaded == 5);
  __asm__ volatile("{ lwc %0 = [%2] ; li %1 = 1 }" : "=&r"(loaded), "=&r"(other) : "r"(five));
  CHECK(loaded == 5 && other == 1);
  __asm__ volatile("lwc %0 = [%1]\n1: // a label\n/* ; */ .align 4" : "=r"(loaded) : "r"(five));
  CHECK(loaded == 5);
  __asm__ volatile("mul %0, %0" : : "r"(loaded));
  __asm__ volatile("mfs %0 = $sl" : "=r"(other));
  CHECK(other == 25);
}

int main(void) {
  const int *volatile address = &counter;
  late_results(address);
  volatile int a = 20, b = 3;
  general_registers(a, b);
  named_registers(a, b);
  predicates(a, b);
  CHECK(clobbers(a, b) == 80);
  CHECK(triple(a) == 60);
  CHECK(naked_difference(a, b) == 17);
  return finish();
}
