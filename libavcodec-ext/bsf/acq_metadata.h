/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef AVCODEC_EXT_BSF_ACQ_METADATA_H
#define AVCODEC_EXT_BSF_ACQ_METADATA_H

#include "../acq/edits.h"
#include "anc_filter.h"

/* Each item is an option, so the options come from libacq's own list. */
#define ITEM_LIST "../../libacq/src/rdd18_items.h"

enum {
#define ITEM(set, tag, name, type, description) OPTION_##name,
#include ITEM_LIST
#undef ITEM
    ITEM_COUNT
};

typedef struct AcqMetadataContext {
    AncFilter filter;
    char *set;
    char *remove;
    char *item[ITEM_COUNT];
    AcqEdits edits;

    AncConvert convert; ///< NULL if only side data is edited
    uint8_t *sets;      ///< those of an ANC frame: as read, then as edited
    unsigned sets_capacity;
} AcqMetadataContext;

/** Copy sets to out, which has room for the edits, and edit them there. @return their size or an AVERROR */
int ff_acq_metadata_edit_sets(AVBSFContext *ctx, AVPacket *pkt, uint8_t *out, const uint8_t *sets, int size);

/** Make the packet the filter's output as it is. @return its size or an AVERROR */
int ff_acq_metadata_copy_packet(AncFilter *f, const AVPacket *pkt);

/** The AncConvert for ancillary data. */
int ff_acq_metadata_edit_anc(AVBSFContext *ctx, AVPacket *pkt);

#endif /* AVCODEC_EXT_BSF_ACQ_METADATA_H */
