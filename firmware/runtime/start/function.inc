/* Brackets for a function in assembly, which is one block of the method cache. */
#define FUNCTION(name) .globl name; .fstart name, .L##name##_end - name, 16; name:
#define END(name) .L##name##_end:
