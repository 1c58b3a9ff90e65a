/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reads a DV25 file with libdv: each frame's packs go to stderr, its sound to stdout. */

#include <stdio.h>

#if HAVE_LIBDV
#include <libdv/dv.h>

static void print_frame(dv_decoder_t *decoder, const uint8_t *frame)
{
    static int16_t channels[4][DV_AUDIO_MAX_SAMPLES];
    int16_t *sound[4] = { channels[0], channels[1], channels[2], channels[3] };
    char date[32]     = "";
    int time[4]       = { 0 };

    dv_parse_packs(decoder, frame);
    dv_get_timestamp_int(decoder, time);
    dv_get_recording_datetime(decoder, date);
    dv_decode_full_audio(decoder, frame, sound);
    fprintf(stderr, "%02d:%02d:%02d:%02d %s %s %d\n", time[0], time[1], time[2], time[3], date,
            dv_format_wide(decoder) > 0 ? "wide" : "normal", dv_get_frequency(decoder));
    for (int t = 0; t < dv_get_num_samples(decoder); t++)
        fwrite((int16_t[]){ sound[0][t], sound[1][t] }, sizeof(int16_t), 2, stdout);
}

int main(int argc, char **argv)
{
    static uint8_t frame[144000];
    /* Static, since libdv frees only part of it. */
    static dv_decoder_t *decoder;
    FILE *file = argc == 2 ? fopen(argv[1], "rb") : NULL;

    if (!file)
        return 1;
    decoder = dv_decoder_new(0, 0, 0);
    while (decoder && fread(frame, 120000, 1, file) == 1 && dv_parse_header(decoder, frame) >= 0) {
        if (decoder->frame_size > 120000 && fread(frame + 120000, 24000, 1, file) != 1)
            break;
        print_frame(decoder, frame);
    }
    return fclose(file) != 0;
}
#else
int main(void)
{
    return 77;
}
#endif
