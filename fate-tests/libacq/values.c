/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * libacq on the command line, for the tests. It reads a frame's sets from standard input.
 *
 *   values                    print name, kind and text of each value, and the offset of each broken set
 *   values NAME=TEXT -NAME    set and remove, and write the frame
 *   values --table            print the item table
 */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "acq/rdd18.h"

static const char *const kinds[] = { "number", "ratio", "word", "text", "array", "hex" };
static uint8_t frame[ACQ_MAX_FRAME_SIZE];

static int print_table(void)
{
    const AcqRdd18Item *item;
    char takes[2048];

    for (size_t i = 0; (item = acq_rdd18_item(i)); i++) {
        if (acq_rdd18_describe(item->name, takes, sizeof(takes)) < 0)
            return 1;
        printf("%s\t%04X\t%s\t%s\t%s\t%s\n", item->set, item->tag, item->name, kinds[item->kind], item->description,
               takes);
    }
    return 0;
}

/* A NUL ends each record, since text may hold line breaks. */
static int print_values(size_t size)
{
    AcqRdd18Reader reader;
    AcqRdd18Value value;
    int ret;

    acq_rdd18_reader_init(&reader, frame, size);
    while ((ret = acq_rdd18_next(&reader, &value))) {
        char *text;

        if (ret < 0) {
            printf("broken_at_%zu\terror\t%s%c", value.offset, acq_strerror(ret), 0);
            continue;
        }
        if (!(text = malloc(acq_rdd18_text_size(&value))))
            return 1;
        if ((ret = acq_rdd18_format(&value, text, acq_rdd18_text_size(&value))) >= 0)
            printf("%s\t%s\t%s%c", value.name, kinds[value.kind], text, 0);
        free(text);
        if (ret < 0)
            return 1;
    }
    return 0;
}

static int edit(int size, char *command)
{
    char *equals = strchr(command, '=');

    if (!equals)
        return acq_rdd18_remove(frame, size, command + 1);
    *equals = 0;
    return acq_rdd18_set(frame, size, sizeof(frame), command, equals + 1);
}

int main(int argc, char **argv)
{
    int size;

    if (argc == 2 && !strcmp(argv[1], "--table"))
        return print_table();
    size = (int)fread(frame, 1, sizeof(frame), stdin);
    if (argc == 1)
        return print_values(size);
    for (int i = 1; i < argc; i++) {
        if ((size = edit(size, argv[i])) < 0) {
            fprintf(stderr, "%s: %s\n", argv[i], acq_strerror(size));
            return 1;
        }
    }
    return fwrite(frame, 1, size, stdout) != (size_t)size;
}
