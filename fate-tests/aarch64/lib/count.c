/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * A qemu-aarch64 plugin that counts the instructions which a program of one thread
 * executes between two calls of getppid(). At the second it prints "COUNT FUNCTION"
 * to standard error for each block of code that ran.
 */

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#ifndef PLUGIN_VERSION
#define PLUGIN_VERSION 1
#endif

#define AARCH64_GETPPID 173
#define NO_REGISTERS    0

/* Debian does not package qemu-plugin.h, so the little that is used of the interface is declared here. */
typedef struct qemu_plugin_tb Translation;
typedef struct qemu_plugin_insn Instruction;
typedef void OnSyscall(uint64_t id, unsigned cpu, int64_t number, uint64_t a1, uint64_t a2, uint64_t a3, uint64_t a4,
                       uint64_t a5, uint64_t a6, uint64_t a7, uint64_t a8);

size_t qemu_plugin_tb_n_insns(const Translation *translation);
Instruction *qemu_plugin_tb_get_insn(const Translation *translation, size_t index);
const char *qemu_plugin_insn_symbol(const Instruction *instruction);
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t id, void (*callback)(uint64_t, Translation *));
void qemu_plugin_register_vcpu_tb_exec_cb(Translation *translation, void (*callback)(unsigned, void *), int flags,
                                          void *opaque);
void qemu_plugin_register_vcpu_syscall_cb(uint64_t id, OnSyscall *callback);

int qemu_plugin_version = PLUGIN_VERSION;

typedef struct Block {
    uint64_t runs, instructions;
    const char *function;
    struct Block *next;
} Block;

static Block *blocks;
static int is_counting;

static void on_run(unsigned cpu, void *block)
{
    (void)cpu;
    ((Block *)block)->runs += is_counting;
}

static void on_translation(uint64_t id, Translation *translation)
{
    const char *function = qemu_plugin_insn_symbol(qemu_plugin_tb_get_insn(translation, 0));
    Block *block         = malloc(sizeof(*block));

    (void)id;
    if (!block)
        abort();
    *block = (Block){ 0, qemu_plugin_tb_n_insns(translation), function ? function : "?", blocks };
    blocks = block;
    qemu_plugin_register_vcpu_tb_exec_cb(translation, on_run, NO_REGISTERS, block);
}

static void on_syscall(uint64_t id, unsigned cpu, int64_t number, uint64_t a1, uint64_t a2, uint64_t a3, uint64_t a4,
                       uint64_t a5, uint64_t a6, uint64_t a7, uint64_t a8)
{
    (void)(id + cpu + a1 + a2 + a3 + a4 + a5 + a6 + a7 + a8);
    if (number != AARCH64_GETPPID)
        return;
    is_counting = !is_counting;
    for (Block *block = blocks; block; block = block->next) {
        if (block->runs)
            fprintf(stderr, "%" PRIu64 " %s\n", block->runs * block->instructions, block->function);
        block->runs = 0;
    }
}

int qemu_plugin_install(uint64_t id, const void *info, int argc, char **argv)
{
    (void)info;
    (void)argc;
    (void)argv;
    qemu_plugin_register_vcpu_tb_trans_cb(id, on_translation);
    qemu_plugin_register_vcpu_syscall_cb(id, on_syscall);
    return 0;
}
