// Hints to the compiler. None changes a result.
#ifndef HL_COMPILER_H
#define HL_COMPILER_H

// Prevents inlining, so that a function's loop has all the registers, or its stack is freed on
// return.
#define HL_NOINLINE __attribute__((noinline))

// Marks a condition that is rarely true.
#define HL_UNLIKELY(condition) __builtin_expect(condition, 0)

// Unrolls the loop that follows this many times, unless the build is for size.
#ifdef __OPTIMIZE_SIZE__
#define HL_UNROLL(times)
#else
#define HL_UNROLL(times) _Pragma(HL_STRINGIFY(GCC unroll times))
#endif

// Expands a macro, and makes the result a string literal.
#define HL_STRINGIFY(value) HL_STRINGIFY_UNEXPANDED(value)
#define HL_STRINGIFY_UNEXPANDED(value) #value

#endif
