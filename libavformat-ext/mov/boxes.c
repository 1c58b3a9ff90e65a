/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavformat/avio_internal.h"
#include "libavformat/internal.h"
#include "libavformat/movenc.h"

#include "boxes.h"
#include "../write/stage.h"

#define FULL_BOX_HEADER_SIZE 12

#define LANGUAGE_UND 0x55c4

static void start_box(AVIOContext *pb, const char *type, unsigned size)
{
    avio_wb32(pb, size);
    avio_write(pb, (const uint8_t *)type, 4);
}

static void start_full_box(AVIOContext *pb, const char *type, unsigned size)
{
    start_box(pb, type, size);
    avio_wb32(pb, 0);
}

void ff_acq_mov_write_sample_entry(AVIOContext *pb)
{
    start_box(pb, "rtmd", 16);
    ffio_fill(pb, 0, 6);
    avio_wb16(pb, 1); /* data reference */
}

void ff_acq_mov_write_track_type(AVIOContext *pb)
{
    static const uint8_t usmt[] = { 'U',  'S',  'M',  'T',  0x21, 0xd2, 0x4f, 0xce,
                                    0xbb, 0x88, 0x69, 0x5c, 0xfa, 0xc9, 0xc7, 0x40 };

    start_box(pb, "uuid", 52);
    avio_write(pb, usmt, sizeof(usmt));
    start_box(pb, "MTDT", 28);
    avio_wb16(pb, 1);  /* entries */
    avio_wb16(pb, 18); /* the entry's size */
    avio_wb32(pb, 10); /* its type */
    avio_wb16(pb, LANGUAGE_UND);
    avio_wb16(pb, 0);    /* binary */
    avio_wb32(pb, 0x10); /* the FX3 has 1 here for picture and sound */
    avio_wb32(pb, 0);
}

int ff_acq_mov_write_reference(AVIOContext *pb, const MOVMuxContext *mov, const MOVTrack *track)
{
    const AcqMux *mux       = ffformatcontext(mov->fc)->acq_mux;
    const MOVTrack *picture = NULL;

    for (int i = 0; mux && i < mux->nb_groups; i++)
        if (mux->groups[i]->video && mux->groups[i]->sets_out && mux->groups[i]->sets_out == track->st)
            picture = mux->groups[i]->video->kept->priv_data;
    if (!picture || !picture->track_id)
        return 0;
    start_box(pb, "tref", 20);
    start_box(pb, "cdsc", 12);
    avio_wb32(pb, picture->track_id);
    return 1;
}

/** The box holds a string, so NULs end it and fill the rest. */
static void write_xml_text(AVIOContext *pb, const AcqClipXml *xml, int room)
{
    avio_write(pb, (const uint8_t *)xml->text, xml->size);
    ffio_fill(pb, 0, room - xml->size);
}

void ff_acq_mov_write_xml(AVIOContext *pb, const MOVMuxContext *mov)
{
    static const char name[]    = "Non-Real Time Metadata";
    const unsigned handler_size = FULL_BOX_HEADER_SIZE + 20 + sizeof(name);
    AcqMux *mux                 = ffformatcontext(mov->fc)->acq_mux;
    int room;

    if (!mux || !mux->xml.text)
        return;
    room = mux->xml.is_final ? mux->xml.size + 1 : ff_acq_clip_xml_reserve(&mux->xml);
    start_full_box(pb, "meta", FULL_BOX_HEADER_SIZE + handler_size + FULL_BOX_HEADER_SIZE + room);
    start_full_box(pb, "hdlr", handler_size);
    avio_wb32(pb, 0);
    avio_wl32(pb, MKTAG('n', 'r', 't', 'm'));
    ffio_fill(pb, 0, 12);
    avio_put_str(pb, name);
    start_full_box(pb, "xml ", FULL_BOX_HEADER_SIZE + room);
    /* The muxer also writes to a buffer, to learn the size. */
    if (pb == mov->fc->pb)
        mux->xml.position = avio_tell(pb);
    write_xml_text(pb, &mux->xml, room);
}

void ff_acq_mov_update_xml(AVFormatContext *s)
{
    const AcqClipXml *xml = &ffformatcontext(s)->acq_mux->xml;
    int64_t end;

    /* HLS and DASH have handed the header on. */
    if (!xml->position || !s->pb || !(s->pb->seekable & AVIO_SEEKABLE_NORMAL) ||
        ((const MOVMuxContext *)s->priv_data)->flags & (FF_MOV_FLAG_DASH | FF_MOV_FLAG_FRAG_CUSTOM))
        return;
    end = avio_tell(s->pb);
    if (xml->position > end - xml->room || avio_seek(s->pb, xml->position, SEEK_SET) < 0)
        return;
    write_xml_text(s->pb, xml, xml->room);
    avio_seek(s->pb, end, SEEK_SET);
}

void ff_acq_mov_set_timecode(AVFormatContext *s, const AVStream *video, uint32_t frame, int64_t time)
{
    const MOVMuxContext *mov = s->priv_data;

    for (int i = mov->nb_streams; i < mov->nb_tracks; i++) {
        MOVTrack *track = &mov->tracks[i];
        AVIOContext *pb = s->pb;
        int64_t end;

        /* Once a fragment has taken the sample along, it is too late. */
        if (track->tag != MKTAG('t', 'm', 'c', 'd') || track->st != video || track->entry != 1)
            continue;
        if (mov->flags & FF_MOV_FLAG_FRAGMENT && !(pb = track->mdat_buf ? track->mdat_buf : mov->mdat_buf))
            continue;
        end = avio_tell(pb);
        if (avio_seek(pb, track->cluster[0].pos, SEEK_SET) < 0)
            continue;
        avio_wb32(pb, frame);
        avio_seek(pb, end, SEEK_SET);
        if (time < 0)
            track->start_dts = track->cluster[0].dts = time;
    }
}
