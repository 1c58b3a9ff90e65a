/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The ANC filters on one core, on frames with 1 KB of RDD 18 or ST 315, beside the filter that does nothing. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "acq/klv.h"
#include "acq/st315.h"
#include "libavcodec/bsf.h"
#include "libavutil/common.h"

#include "lib/timing.h"

#define FRAME_SIZE 1024
/* After this many frames, ST 315's block numbers have come full circle. */
#define FRAMES 255

static const char *const framings[] = { "words", "st436", "st436_10", "st2038", "rfc8331" };

#define FRAMINGS ((int)FF_ARRAY_ELEMS(framings))

typedef struct Job {
    AVBSFContext *bsf;
    AVPacket *const *in;
    AVPacket *out[FRAMES];
} Job;

static void require(int holds, const char *what)
{
    if (!holds) {
        fprintf(stderr, "%s failed\n", what);
        exit(1);
    }
}

static void filter_frames(void *opaque)
{
    Job *job = opaque;

    for (int i = 0; i < FRAMES; i++) {
        av_packet_unref(job->out[i]);
        require(av_packet_ref(job->out[i], job->in[i]) >= 0 && av_bsf_send_packet(job->bsf, job->out[i]) >= 0 &&
                    av_bsf_receive_packet(job->bsf, job->out[i]) >= 0,
                "filtering");
    }
}

static Contender start_job(Job *job, enum AVCodecID codec, AVPacket *const *in, const char *filter, const char *framing)
{
    char text[128];

    snprintf(text, sizeof(text), "%s%s", filter, framing);
    *job = (Job){ .in = in };
    for (int i = 0; i < FRAMES; i++)
        require(!!(job->out[i] = av_packet_alloc()), "allocation");
    require(av_bsf_list_parse_str(text, &job->bsf) >= 0, text);
    job->bsf->par_in->codec_id = codec;
    require(av_bsf_init(job->bsf) >= 0, text);
    filter_frames(job);
    return (Contender){ .run = filter_frames, .opaque = job };
}

/* Four sets of 256 bytes, with items of the sizes that cameras send. */
static void make_sets(uint8_t *frame)
{
    uint8_t key[] = { 0x06, 0x0e, 0x2b, 0x34, 0x02, 0x53, 0x01, 0x01, 0x0c, 0x02, 0x01, 0x01, 0, 0x01, 0, 0 };
    uint8_t value[16];

    for (int set = 0; set < 4; set++) {
        key[12] = set < 2 ? set + 1 : 0x7f;
        frame += acq_klv_write_header(frame, ACQ_KLV_HEADER_SIZE, key, FRAME_SIZE / 4 - ACQ_KLV_HEADER_SIZE);
        for (int item = 0; item < 30; item++) {
            memset(value, 37 * item + set, sizeof(value));
            frame += acq_klv_write_item(frame, 20, 0xe100 + item, value, item < 26 ? 2 : 16);
        }
    }
}

/* Twelve cameras with all their own parameters: 1020 bytes. */
static int make_poses(uint8_t *frame)
{
    int size = 0;

    for (int camera = 0; camera < 12; camera++) {
        for (int id = ACQ_ST315_X; id <= ACQ_ST315_OBJECTS; id++) {
            if (acq_st315_name(id) && id != ACQ_ST315_TIMECODE)
                size = acq_st315_set(frame, size, FRAME_SIZE, camera, id, 1.1 * id + camera);
            require(size > 0, "making poses");
        }
    }
    return size;
}

/* Each framing is converted to the next. */
static void measure(const char *title, enum AVCodecID codec, AVPacket *frame, const char *extract)
{
    AVPacket *frames[FRAMES];
    Contender contenders[3 * FRAMINGS + 1];
    Job jobs[3 * FRAMINGS + 1];
    const int count = (int)FF_ARRAY_ELEMS(jobs);

    for (int i = 0; i < FRAMES; i++)
        frames[i] = frame;
    for (int i = 0; i < FRAMINGS; i++) {
        Contender *c = contenders + 3 * i;
        Job *job     = jobs + 3 * i;

        c[0] = start_job(job, codec, frames, "klv_to_anc=framing=", framings[i]);
        c[1] = start_job(job + 1, job->bsf->par_out->codec_id, job->out, extract, "");
        c[2] = start_job(job + 2, job->bsf->par_out->codec_id, job->out,
                         "anc_convert=err_detect=explode:framing=", framings[(i + 1) % FRAMINGS]);
        require(job[1].out[0]->size == frame->size && !memcmp(job[1].out[0]->data, frame->data, frame->size),
                "round trip");
    }
    contenders[count - 1] = start_job(&jobs[count - 1], codec, frames, "null", "");
    race(contenders, count, 2);

    printf("%s, %d bytes a frame: frames a second (null filter: %.0f)\n", title, frame->size,
           FRAMES / contenders[count - 1].seconds);
    printf("%-10s %12s %12s %12s\n", "framing", "klv_to_anc", "anc_to_klv", "anc_convert");
    for (int i = 0; i < FRAMINGS; i++) {
        const Contender *c = contenders + 3 * i;

        printf("%-10s %12.0f %12.0f %12.0f to %s\n", framings[i], FRAMES / c[0].seconds, FRAMES / c[1].seconds,
               FRAMES / c[2].seconds, framings[(i + 1) % FRAMINGS]);
    }
    for (int i = 0; i < count; i++) {
        av_bsf_free(&jobs[i].bsf);
        for (int j = 0; j < FRAMES; j++)
            av_packet_free(&jobs[i].out[j]);
    }
}

int main(void)
{
    AVPacket *frame = av_packet_alloc();

    require(frame && av_new_packet(frame, FRAME_SIZE) >= 0, "allocation");
    make_sets(frame->data);
    measure("RDD 18", AV_CODEC_ID_RDD18, frame, "anc_to_klv=err_detect=explode");
    av_shrink_packet(frame, make_poses(frame->data));
    measure("ST 315", AV_CODEC_ID_ST315, frame, "anc_to_klv=err_detect=explode:payload=st315");
    av_packet_free(&frame);
    return 0;
}
