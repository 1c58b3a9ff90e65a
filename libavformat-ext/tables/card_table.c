/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavutil/avstring.h"
#include "libavutil/mem.h"

#include "libavcodec/ext/acq/decimal.h"
#include "card_table.h"
#include "names.h"
#include "spool.h"

#define FIRST_RANK  (-1)
#define LAST_RANK   INT_MAX
#define SUFFIX_SIZE (sizeof("_min") - 1)

enum Part {
    PART_FIRST,
    PART_MIN,
    PART_MAX
};

typedef struct Column {
    char name[ACQ_RDD18_NAME_SIZE + SUFFIX_SIZE];
    size_t name_size; ///< without _min or _max
    enum Part part;
    int rank;
} Column;

struct CardTable {
    AVFormatContext *s;
    Column columns[TABLE_MAX_COLUMNS];
    int nb_columns;
    int is_chosen;
    AcqCell cells[TABLE_MAX_COLUMNS]; ///< of the row that is being written

    FILE *spool; ///< each row has its stream's index and its size before it
    AVBPrint row;
    int64_t nb_rows, nb_failed;
};

int ff_card_check_streams(AVFormatContext *s)
{
    if (ff_acq_count_cards(s) == s->nb_streams)
        return 0;
    av_log(s, AV_LOG_ERROR, "A card cannot be listed with other inputs. Give each of them -f acq_clips.\n");
    return AVERROR(EINVAL);
}

int ff_card_verdict(AVFormatContext *s, int64_t nb_failed, int64_t nb_clips)
{
    if (!nb_clips)
        av_log(s, AV_LOG_ERROR, "There is no clip with a video to list.\n");
    else if (nb_failed)
        av_log(s, AV_LOG_ERROR, "%" PRId64 " of %" PRId64 " clips could not be read. The others are listed.\n",
               nb_failed, nb_clips);
    return nb_failed || !nb_clips ? AVERROR_INVALIDDATA : 0;
}

static int shows(const Column *column, const char *name)
{
    return *column->name == *name && !strncmp(column->name, name, column->name_size) && !name[column->name_size];
}

/** Add a column after all those of its rank, unless it is there. */
static void add_column(CardTable *t, const char *name, enum Part part, int rank)
{
    static const char *const suffixes[] = { "", "_min", "_max" };
    Column column                       = { .name_size = strlen(name), .part = part, .rank = rank };
    int index                           = t->nb_columns;

    for (int i = 0; i < t->nb_columns; i++)
        if (t->columns[i].part == part && shows(&t->columns[i], name))
            return;
    if (t->nb_columns == TABLE_MAX_COLUMNS || column.name_size >= ACQ_RDD18_NAME_SIZE)
        return;
    snprintf(column.name, sizeof(column.name), "%s%s", name, suffixes[part]);
    for (t->nb_columns++; index && t->columns[index - 1].rank > rank; index--)
        t->columns[index] = t->columns[index - 1];
    t->columns[index] = column;
}

static int is_value(const char *name, ColumnName *column)
{
    return ff_column_find(name, column) &&
           (column->type == COLUMN_ITEM || column->type == COLUMN_CAMPOS || column->type == COLUMN_UNKNOWN);
}

static int add_field(CardTable *t, char *name)
{
    const enum Part part = ff_acq_ends_with(name, "_min")   ? PART_MIN
                           : ff_acq_ends_with(name, "_max") ? PART_MAX
                                                            : PART_FIRST;
    ColumnName column;

    if (av_match_name(name, ACQ_CARD_COLUMNS "," ACQ_CARD_EXTRA_COLUMNS)) {
        for (char *letter = name; *letter; letter++)
            *letter = av_tolower(*letter);
        add_column(t, name, PART_FIRST, !t->is_chosen && !strcmp(name, "error") ? LAST_RANK : FIRST_RANK);
        return 0;
    }
    if (part)
        name[strlen(name) - SUFFIX_SIZE] = 0;
    if (is_value(name, &column)) {
        add_column(t, column.name, part, FIRST_RANK);
        return 0;
    }
    av_log(t->s, AV_LOG_ERROR,
           "-fields: a card has no \"%s\". It has %s, and each value's NAME, NAME_min and NAME_max.\n", name,
           ACQ_CARD_COLUMNS);
    return AVERROR(EINVAL);
}

int ff_card_table_init(CardTable **table, AVFormatContext *s, const char *fields)
{
    CardTable *t = *table = av_mallocz(sizeof(*t));
    int ret               = t ? ff_card_check_streams(s) : AVERROR(ENOMEM);

    if (ret < 0)
        return ret;
    av_bprint_init(&t->row, 0, AV_BPRINT_SIZE_UNLIMITED);
    t->s         = s;
    t->is_chosen = !!fields;
    fields       = fields ? fields : ACQ_CARD_COLUMNS;
    do {
        const size_t size = strcspn(fields, ",");
        char name[128];

        av_strlcpy(name, fields, FFMIN(size + 1, sizeof(name)));
        ret = add_field(t, name);
        fields += size + !!fields[size];
    } while (*fields && ret >= 0);
    return ret < 0 ? ret : ff_spool_open(s, &t->spool);
}

void ff_card_table_free(CardTable **table)
{
    if (!*table)
        return;
    if ((*table)->spool)
        (void)fclose((*table)->spool);
    av_bprint_finalize(&(*table)->row, NULL);
    av_freep(table);
}

int ff_card_table_add(CardTable *t, const AVPacket *pkt)
{
    AcqBytes row = { pkt->data, pkt->size };
    int head[2]  = { pkt->stream_index, 0 };
    AcqCell cell;

    t->nb_rows++;
    t->nb_failed += !!*ff_acq_cell_text(row, "error");
    av_bprint_clear(&t->row);
    while (ff_acq_next_cell(&row, &cell)) {
        if (cell.is_extra && !t->is_chosen)
            continue;
        for (int part = PART_FIRST; !t->is_chosen && part <= (*cell.min ? PART_MAX : PART_FIRST); part++)
            add_column(t, cell.name, part, cell.rank);
        ff_acq_put_cell(&t->row, &cell);
    }
    if (!av_bprint_is_complete(&t->row))
        return AVERROR(ENOMEM);
    head[1] = t->row.len;
    if (fwrite(head, sizeof(head), 1, t->spool) != 1 || fwrite(t->row.str, 1, t->row.len, t->spool) != t->row.len)
        return ff_spool_error(t->s);
    return 0;
}

/** Where a number does not change, it is its own least and greatest. */
static void fill_cell(AcqCell *out, enum Part part, const AcqCell *cell)
{
    const char *bound = part == PART_MIN ? cell->min : cell->max;

    if (part && *bound) {
        out->text = bound;
        out->kind =
            av_isdigit(bound[*bound == '-']) ? strchr(bound, '/') ? ACQ_RDD18_RATIO : ACQ_RDD18_NUMBER : ACQ_RDD18_WORD;
    } else if (*cell->text && (!part || cell->kind <= ACQ_RDD18_RATIO || !strcmp(cell->text, "infinity"))) {
        out->text = cell->text;
        out->kind = cell->kind;
    }
}

static void fill_cells(CardTable *t, AcqBytes row)
{
    AcqCell cell;

    for (int i = 0; i < t->nb_columns; i++)
        t->cells[i] = (AcqCell){ .name = t->columns[i].name };
    while (ff_acq_next_cell(&row, &cell))
        for (int i = 0; i < t->nb_columns; i++)
            if (!t->cells[i].text && shows(&t->columns[i], cell.name))
                fill_cell(&t->cells[i], t->columns[i].part, &cell);
}

static int print_stream(CardTable *t, int stream, CardPrintFunc *print, int64_t *nb_printed)
{
    int head[2], ret = 0;

    if (fflush(t->spool) || fseek(t->spool, 0, SEEK_SET))
        return ff_spool_error(t->s);
    for (int64_t i = 0; i < t->nb_rows && ret >= 0; i++) {
        /* The buffer has had every row in it, and never shrinks. */
        if (fread(head, sizeof(head), 1, t->spool) != 1 || (unsigned)head[1] > t->row.size ||
            fread(t->row.str, 1, head[1], t->spool) != (size_t)head[1])
            return ff_spool_error(t->s);
        if (head[0] != stream)
            continue;
        fill_cells(t, (AcqBytes){ (const uint8_t *)t->row.str, head[1] });
        ret = print(t->s, t->cells, t->nb_columns, !(*nb_printed)++);
    }
    return ret;
}

int ff_card_table_finish(CardTable *t, CardPrintFunc *print)
{
    int64_t nb_printed = 0;
    int ret            = 0;

    for (unsigned i = 0; i < t->s->nb_streams && ret >= 0; i++)
        ret = print_stream(t, i, print, &nb_printed);
    return ret < 0 ? ret : ff_card_verdict(t->s, t->nb_failed, t->nb_rows);
}
