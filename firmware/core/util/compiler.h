// Hints to the compiler. None changes a result.
#ifndef HL_COMPILER_H
#define HL_COMPILER_H

// Prevents inlining, so that a function's loop has all the registers, or its stack is freed on
// return.
#define HL_NOINLINE __attribute__((noinline))

// Makes the compiler compute a variable here. On a Cortex-M0, which has few registers, that keeps
// it from reordering an unrolled loop into one that spills them. Other processors have enough.
#ifdef __ARM_ARCH_6M__
#define HL_KEEP_IN_REGISTER(variable) __asm("" : "+l"(variable))
#else
#define HL_KEEP_IN_REGISTER(variable) (void)(variable)
#endif

// Marks a condition that is rarely true.
#define HL_UNLIKELY(condition) __builtin_expect(condition, 0)

// Unrolls the loop that follows this many times, unless the build is for size.
#ifdef __OPTIMIZE_SIZE__
#define HL_UNROLL(times)
#else
#define HL_UNROLL(times) _Pragma(HL_STRINGIFY(GCC unroll times))
#endif

// Marks a function written wholly in assembly, where compilers would spill registers. It takes its
// arguments by the calling convention. It must start on a word, because `adr` rounds the program
// counter down to one, and a build for size would not align it.
#define HL_KERNEL __attribute__((naked, noinline, aligned(4)))

// Repeats the assembly that follows, up to `.endr`.
#define HL_REPEAT(times) "    .rept " HL_STRINGIFY(times) "\n"

// Marks a kernel's parameter, which only its assembly reads.
#define HL_ARGUMENT __attribute__((unused))

// Expands a macro, and makes the result a string literal.
#define HL_STRINGIFY(value) HL_STRINGIFY_UNEXPANDED(value)
#define HL_STRINGIFY_UNEXPANDED(value) #value

#endif
