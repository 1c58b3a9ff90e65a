/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* dv314 against the standard's formulas in double precision, which share nothing with FFmpeg. */

#include <math.h>

#include "harness/check.h"
#include "lib/reference.h"
#include "lib/streams.h"

static void check_packet(const AVPacket *packet, const Format *format, const char *title)
{
    AVFrame *got = decode_with("dv314", "", -1, packet), *want = new_picture(format);
    Difference difference;

    CHECK_INT(reference_decode(want, packet->data, format), 0);
    difference = compare(got, want);
    printf("%s: largest error %d, mean %.3f, mean square %.3f\n", title, difference.largest, difference.mean,
           difference.mean_square);
    /* Coefficients are rounded to integers before the IDCT, which alone gives a mean square error near 1/12. */
    CHECK(difference.largest <= 2);
    CHECK(fabs(difference.mean) < 0.1);
    CHECK(difference.mean_square < 0.2);
    av_frame_free(&got);
    av_frame_free(&want);
}

static void check_sample(const char *name, const Format *format)
{
    Clip clip = { 0 };

    clip_read(&clip, name);
    check_packet(clip.packets[0], format, name);
    clip_free(&clip);
}

int main(void)
{
    AVLFG random;

    av_lfg_init(&random, 61834);
    for (const Format *format = formats; format < formats + NB_FORMATS; format++) {
        AVPacket *packet = random_frame(format, &random, 500);

        check_packet(packet, format, format->name);
        av_packet_free(&packet);
    }
    if (samples_folder()) {
        check_sample("dv/sony_good_quality.dv", &formats[0]);
        check_sample("dv/qt_dvcpro-pal-interlaced.mov", &formats[1]);
        check_sample("dv/pal420_stype1.dv", &formats[2]);
    }
    return check_status();
}
