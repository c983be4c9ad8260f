// Hints to the compiler. None changes a result.
#ifndef HL_COMPILER_H
#define HL_COMPILER_H

// Keeps a function out of its callers, so that its loop has the registers, or its stack is freed.
#define HL_NOINLINE __attribute__((noinline))

#define HL_UNLIKELY(condition) __builtin_expect(condition, 0)

// Unrolls the loop that follows this many times, unless the build is for size.
#ifdef __OPTIMIZE_SIZE__
#define HL_UNROLL(times)
#else
#define HL_UNROLL(times) _Pragma(HL_TEXT(GCC unroll times))
#endif
#define HL_TEXT(value) HL_TEXT_AS_WRITTEN(value)
#define HL_TEXT_AS_WRITTEN(value) #value

#endif
