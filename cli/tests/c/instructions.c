/* Each instruction must do on the bridge's window register just what it does on memory. And the
 * program's own faults must reach it. */
#define _GNU_SOURCE
#include <assert.h>
#include <fcntl.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

static volatile uint32_t *window;
static sigjmp_buf recovery;

/* The flags but the auxiliary carry, or only the carry and the overflow. */
enum { ALL = 0x8C5, CARRIES = 0x801, CARRY = 1 };

#define SAME(flags_compared, bytes, code) \
    for (int pair = 0; pair < 64; pair++) { \
        static const uint32_t values[8] = {0, 1, 0x80, 0x7FFF, 0xFFFF, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF}; \
        volatile uint32_t plain; \
        volatile uint32_t *places[2] = {&plain, window}; \
        uint64_t ends[2][3]; \
        for (int side = 0; side < 2; side++) { \
            uint64_t a = values[pair / 8] | 0x1234ull << 32, flags; \
            *places[side] = values[pair % 8]; \
            __asm__ volatile("mov %%rax, %%r9; xor %%ecx, %%ecx; cmp $128, %%eax;" code "; lea -128(%%rsp), %%rsp; pushf; pop %1; lea 128(%%rsp), %%rsp" \
                : "+a"(a), "=&d"(flags) : "D"(places[side]) : "cc", "memory", "rcx", "r9", "xmm1"); \
            ends[side][0] = a, ends[side][1] = flags & flags_compared; \
            ends[side][2] = *places[side] & ~0u >> (32 - 8 * bytes); \
        } \
        for (int part = 0; part < 3; part++) \
            if (ends[0][part] != ends[1][part]) return printf("%s differs at %d\n", code, pair); \
    }

#define OPERATION(name) \
    SAME(ALL, 4, name "l %%eax, (%%rdi)") SAME(ALL, 2, name "w (%%rdi), %%ax") SAME(ALL, 1, name "b (%%rdi), %%ah") \
    SAME(ALL, 2, name "w $0x1234, (%%rdi)") SAME(ALL, 4, name "l $-3, (%%rdi,%%rcx,2)") SAME(ALL, 1, name "b $0x81, (%%rdi)")

static void recover(int signal)
{
    (void)signal;
    *window = 77;
    siglongjmp(recovery, 1);
}

int main(int count, char **arguments)
{
    char path[512];
    sigset_t all;
    snprintf(path, sizeof path, "%s/resource0", getenv("SIM73_PCI_DEVICE"));
    window = (uint32_t *)mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, open(path, O_RDWR), 0) + 0xC0 / 4;
    if (count > 1 && arguments[1][0] == 'c') return *(volatile int *)(size_t)count;
    if (count > 1) __asm__ volatile("fildl (%0)" : : "r"(window));

    signal(SIGSEGV, recover);
    if (sigsetjmp(recovery, 1) == 0) return *(volatile int *)(size_t)count;
    assert(*window == 77 && signal(SIGSEGV, SIG_DFL) == recover);
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, NULL);

    OPERATION("add") OPERATION("or") OPERATION("adc") OPERATION("sbb")
    OPERATION("and") OPERATION("sub") OPERATION("xor") OPERATION("cmp")
    SAME(ALL, 4, "movb 1(%%rdi), %%al") SAME(ALL, 4, "movw 2(%%rdi), %%ax") SAME(ALL, 4, "movl (%%rdi), %%eax")
    SAME(ALL, 1, "movb %%ah, (%%rdi)") SAME(ALL, 2, "movw %%r9w, (%%rdi)") SAME(ALL, 2, "movw $-2, (%%rdi)")
    SAME(ALL, 4, "movzwl (%%rdi), %%r9d; mov %%r9, %%rax") SAME(ALL, 4, "movzbw (%%rdi), %%ax")
    SAME(ALL, 4, "movswq (%%rdi), %%rax") SAME(ALL, 4, "movsbl (%%rdi), %%eax") SAME(ALL, 4, "movslq (%%rdi), %%rax")
    SAME(ALL, 4, "testb $0x80, (%%rdi)") SAME(ALL, 4, "testw %%ax, (%%rdi)") SAME(ALL, 4, "xchgl %%eax, (%%rdi)")
    SAME(ALL, 2, "notw (%%rdi)") SAME(ALL, 4, "negl (%%rdi)") SAME(ALL, 2, "incw (%%rdi)") SAME(ALL, 1, "decb (%%rdi)")
    SAME(CARRIES, 4, "imull (%%rdi), %%eax") SAME(CARRIES, 4, "imulw $300, (%%rdi), %%ax") SAME(CARRY, 4, "btw $15, (%%rdi)")
    SAME(ALL, 4, "movq %%rax, %%xmm1; pinsrw $1, (%%rdi), %%xmm1; movq %%xmm1, %%rax")
    SAME(ALL, 4, "movd (%%rdi), %%xmm1; movq %%xmm1, %%rax")
    SAME(ALL, 4, "lea -4096(%%rdi), %%rcx; movl 4096(%%rcx), %%eax")
    return 0;
}
