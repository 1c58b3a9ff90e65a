/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "acq/rdd18.h"
#include "libavcodec/ext/acq/print.h"
#include "libavutil/mem.h"

#include "frame.h"

/* Cameras send some 150. The time to merge grows with the square. */
#define MAX_VALUES 1024

static int reserve(AcqBuffer *buffer, size_t more)
{
    uint8_t *data = more > (size_t)(INT_MAX - buffer->size)
                        ? NULL
                        : av_fast_realloc(buffer->data, &buffer->capacity, buffer->size + more);

    if (!data)
        return AVERROR(ENOMEM);
    buffer->data = data;
    return 0;
}

int ff_acq_buffer_append(AcqBuffer *buffer, AcqBytes bytes)
{
    int ret;

    if (!bytes.size || (ret = reserve(buffer, bytes.size)) < 0)
        return bytes.size ? ret : 0;
    memcpy(buffer->data + buffer->size, bytes.data, bytes.size);
    buffer->size += bytes.size;
    return 0;
}

void ff_acq_frame_clear(AcqFrame *frame)
{
    while (frame->nb_parts)
        ff_acq_part_unref(&frame->parts[--frame->nb_parts]);
    frame->sets = frame->poses = (AcqBytes){ 0 };
}

void ff_acq_frame_uninit(AcqFrame *frame)
{
    ff_acq_frame_clear(frame);
    av_freep(&frame->parts);
    av_freep(&frame->merged_sets.data);
    av_freep(&frame->merged_poses.data);
}

static void free_frame(av_unused void *opaque, uint8_t *data)
{
    ff_acq_frame_uninit((AcqFrame *)data);
    av_free(data);
}

AVBufferRef *ff_acq_frame_alloc(void)
{
    AcqFrame *frame  = av_mallocz(sizeof(*frame));
    AVBufferRef *ref = frame ? av_buffer_create((uint8_t *)frame, sizeof(*frame), free_frame, NULL, 0) : NULL;

    if (!ref)
        av_free(frame);
    return ref;
}

/** @return where the next part goes, or NULL without memory */
static AcqPart *next_part(AcqFrame *frame)
{
    AcqPart *parts = av_fast_realloc(frame->parts, &frame->parts_size, (frame->nb_parts + 1) * sizeof(*parts));

    if (!parts)
        return NULL;
    frame->parts = parts;
    return parts + frame->nb_parts;
}

int ff_acq_frame_add(AcqFrame *frame, const AcqPart *source, int flags)
{
    AcqPart *part = next_part(frame);

    if (!part || ff_acq_part_ref(part, source) < 0)
        return AVERROR(ENOMEM);
    part->pkt->flags |= flags;
    frame->nb_parts++;
    return 0;
}

int ff_acq_frame_add_packet(AcqFrame *frame, enum AVCodecID codec_id, const AVPacket *pkt)
{
    AcqPart *part = next_part(frame);

    if (!part || ff_acq_part_init(part, codec_id, pkt) < 0)
        return AVERROR(ENOMEM);
    frame->nb_parts++;
    return 0;
}

int ff_acq_frame_borrow(AcqFrame *frame, AcqPart source)
{
    AcqPart *part = next_part(frame);

    if (!part)
        return AVERROR(ENOMEM);
    *part = source;
    frame->nb_parts++;
    return 0;
}

/** @return 0; 1 if a value cannot be set; or an error */
static int set_values(AcqBuffer *merged, AcqBytes sets, AVBPrint *text)
{
    int nb_values = 0;
    AcqRdd18Reader reader;
    AcqRdd18Value value;

    acq_rdd18_reader_init(&reader, sets.data, sets.size);
    while (acq_rdd18_next(&reader, &value) > 0) {
        int size;

        if (++nb_values > MAX_VALUES)
            return 1;
        av_bprint_clear(text);
        if (ff_acq_print_value(text, &value) < 0 || reserve(merged, 4 * (size_t)text->len + 256) < 0)
            return AVERROR(ENOMEM);
        if ((size = acq_rdd18_set(merged->data, merged->size, merged->capacity, value.name, text->str)) < 0)
            return 1;
        merged->size = size;
    }
    return 0;
}

/** @return as set_values(); with 1, the new sets have replaced the old */
static int merge_sets(AcqFrame *frame, AcqBytes sets)
{
    AcqBuffer *merged = &frame->merged_sets;
    AVBPrint text;
    int ret;

    if (!frame->sets.size || ff_acq_bytes_equal(frame->sets, sets)) {
        frame->sets = sets;
        return 0;
    }
    if (frame->sets.data != merged->data) {
        merged->size = 0;
        if ((ret = ff_acq_buffer_append(merged, frame->sets)) < 0)
            return ret;
    }
    av_bprint_init(&text, 0, AV_BPRINT_SIZE_UNLIMITED);
    ret = set_values(merged, sets, &text);
    av_bprint_finalize(&text, NULL);
    frame->sets = ret ? sets : (AcqBytes){ merged->data, merged->size };
    return ret;
}

static int has_values(const AcqPart *part)
{
    return !(part->pkt->flags & ACQ_PKT_FLAG_EVENTS_ONLY);
}

int ff_acq_frame_takes_camera(const AcqFrame *frame, const AcqPart *part, int camera)
{
    for (int i = 0; i < frame->nb_parts; i++) {
        const AcqPart *other = &frame->parts[i];
        const int precedence = (other->codec_id == AV_CODEC_ID_ST315) - (part->codec_id == AV_CODEC_ID_ST315);
        AcqSt315Pose pose;

        if (other->poses.size && has_values(other) && other->pkt->stream_index != part->pkt->stream_index &&
            (precedence ? precedence > 0 : other > part) &&
            acq_st315_find_pose(other->poses.data, other->poses.size, camera, &pose) >= 0)
            return 0;
    }
    return 1;
}

static int merge_poses(AcqFrame *frame, const AcqPart *part)
{
    AcqBytes rest = part->poses, bytes;
    AcqSt315Pose pose;
    int ret = 0;

    while (ret >= 0 && (bytes = ff_acq_next_pose(&rest, &pose)).size)
        if (ff_acq_frame_takes_camera(frame, part, pose.value[ACQ_ST315_CAMERA_ID]))
            ret = ff_acq_buffer_append(&frame->merged_poses, bytes);
    frame->poses = (AcqBytes){ frame->merged_poses.data, frame->merged_poses.size };
    return ret;
}

int ff_acq_frame_merge(AcqFrame *frame, void *log, int *warned)
{
    int merged_stream = INT_MIN, ret = 0;

    frame->sets = frame->poses = (AcqBytes){ 0 };
    frame->merged_poses.size   = 0;
    for (int i = 0; i < frame->nb_parts && ret >= 0; i++) {
        const AcqPart *part = &frame->parts[i];

        if (!has_values(part))
            continue;
        /* If each field has sets of its own, the first field's count. */
        if (part->sets.size && part->pkt->stream_index != merged_stream) {
            merged_stream = part->pkt->stream_index;
            if ((ret = merge_sets(frame, part->sets)) > 0)
                av_log_once(log, AV_LOG_WARNING, AV_LOG_DEBUG, warned,
                            "Frame %" PRId64 ": the RDD 18 sets of a stream cannot be merged with those of the "
                            "streams before it, and replace them.\n",
                            frame->number);
        }
        if (ret >= 0 && part->poses.size)
            ret = merge_poses(frame, part);
    }
    return FFMIN(ret, 0);
}
