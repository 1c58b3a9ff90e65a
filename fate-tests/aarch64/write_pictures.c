/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Writes the benchmarks' pictures to standard output, since the aarch64 build cannot make them.
 * Usage: write_pictures PIXEL_FORMAT still|motion
 */

#include <stdio.h>
#include <string.h>

#include "libavutil/imgutils.h"
#include "libavutil/pixdesc.h"

#include "bench/lib/media.h"
#include "bench/lib/pictures.h"

int main(int argc, char **argv)
{
    static uint8_t bytes[2 * 720 * 480];
    AVFrame *frames[NB_PICTURES];

    must_succeed(argc == 3 ? 0 : AVERROR(EINVAL), "usage: write_pictures PIXEL_FORMAT still|motion");
    pictures_make(frames, strcmp(argv[2], "motion") ? PICTURES_STILL : PICTURES_MOTION, av_get_pix_fmt(argv[1]));
    for (int i = 0; i < NB_PICTURES; i++) {
        const AVFrame *frame = frames[i];
        int size = av_image_copy_to_buffer(bytes, sizeof(bytes), (const uint8_t *const *)frame->data, frame->linesize,
                                           frame->format, frame->width, frame->height, 1);

        must_succeed(size, "a picture");
        must_succeed(fwrite(bytes, size, 1, stdout) ? 0 : AVERROR(EIO), "a picture");
    }
    pictures_free(frames);
    return fflush(stdout) != 0;
}
