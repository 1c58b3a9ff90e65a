/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>
#include <sys/stat.h>

#include "libavformat/avio_internal.h"
#include "libavformat/os_support.h"
#include "libavformat/url.h"
#include "libavutil/avstring.h"
#include "libavutil/mem.h"

#include "acq/rdd18.h"

#include "clip.h"
#include "reader.h"

int ff_acq_clip_load(AVFormatContext *s, AVIOContext *pb, int64_t size, AVBufferRef **xml)
{
    const int room = FF_ACQ_MAX_CLIP_XML_SIZE + 1; /* MP4 adds a NUL */
    AVBufferRef *buf;
    int got;

    if (size <= 0)
        return 0;
    if (!(buf = av_buffer_alloc(FFMIN(size, room))))
        return AVERROR(ENOMEM);
    got = avio_read(pb, buf->data, buf->size);
    while (got > 0 && !buf->data[got - 1])
        got--;
    if (size > room || got > FF_ACQ_MAX_CLIP_XML_SIZE) {
        av_log(s, AV_LOG_WARNING, "The clip's XML is left out: it is larger than 1 MiB\n");
    } else if (got > 0) {
        buf->size = got;
        FFSWAP(AVBufferRef *, buf, *xml);
    }
    av_buffer_unref(&buf);
    return 0;
}

static int load_file(AVFormatContext *s, const char *url, AVBufferRef **xml)
{
    const char *path = url;
    AVIOContext *pb;
    struct stat info;
    int ret;

    /* Opening a named pipe would wait for ever. */
    av_strstart(url, "file:", &path);
    if (stat(path, &info) < 0 || !S_ISREG(info.st_mode))
        return 0;
    if ((ret = s->io_open(s, &pb, url, AVIO_FLAG_READ, NULL)) < 0) {
        av_log(s, AV_LOG_WARNING, "The clip's XML is left out: cannot open '%s': %s\n", url, av_err2str(ret));
        return ret == AVERROR(ENOMEM) ? ret : 0;
    }
    av_log(s, AV_LOG_VERBOSE, "Reading the clip's XML from '%s'\n", url);
    ret = ff_acq_clip_load(s, pb, info.st_size, xml);
    ff_format_io_close(s, &pb);
    return ret;
}

/** C0001M01.XML lies beside C0001.MP4. Some systems show a card's names in lower case. */
static int load_sidecar(AVFormatContext *s, AVBufferRef **xml)
{
    static const char *const endings[] = { "M01.XML", "M01.xml", "m01.xml" };
    const URLContext *file             = ffio_geturlcontext(s->pb);
    const char *extension              = strrchr(av_basename(s->url), '.');
    int ret                            = 0;

    if (!file || strcmp(file->prot->name, "file") != 0 || !extension)
        return 0;
    for (size_t i = 0; i < FF_ARRAY_ELEMS(endings) && !*xml && ret >= 0; i++) {
        char *url = av_asprintf("%.*s%s", (int)(extension - s->url), s->url, endings[i]);

        ret = url ? load_file(s, url, xml) : AVERROR(ENOMEM);
        av_free(url);
    }
    return ret;
}

static int describe_streams(FFAcqReader *r, const AVBufferRef *xml, int is_sidecar)
{
    int ret = ff_acq_clip_xml_read(&r->clip, xml->data, xml->size);

    if (ret < 0)
        return ret;
    if (!r->clip.is_clip && (is_sidecar || r->container->has_edit_units)) {
        av_log(r->s, is_sidecar ? AV_LOG_WARNING : AV_LOG_VERBOSE,
               "The XML %s the file is left out: it is not NonRealTimeMeta in UTF-8\n", is_sidecar ? "beside" : "in");
        av_dict_free(&r->clip.tags);
        r->clip = (FFClipXml){ 0 };
        return 0;
    }
    if (r->clip.fault_offset >= 0)
        av_log(r->s, AV_LOG_WARNING, "The clip's XML is damaged at byte %d; what follows gives no tags\n",
               r->clip.fault_offset);
    if (!r->options->enabled)
        av_dict_free(&r->clip.tags);

    for (int i = 0; i < r->nb_streams; i++) {
        AVStream *st = r->streams[i]->st;

        if (!r->streams[i]->track)
            continue;
        if ((ret = ff_alloc_extradata(st->codecpar, xml->size)) < 0 ||
            (ret = av_dict_copy(&st->metadata, r->clip.tags, 0)) < 0)
            return ret;
        memcpy(st->codecpar->extradata, xml->data, xml->size);
    }
    return 0;
}

int ff_acq_clip_open(FFAcqReader *r, const AVBufferRef *xml)
{
    AVBufferRef *sidecar = NULL;
    int ret;

    if (!r->has_tracks || (!xml && !r->options->enabled))
        return 0;
    if (xml)
        return describe_streams(r, xml, 0);
    if ((ret = load_sidecar(r->s, &sidecar)) >= 0 && sidecar)
        ret = describe_streams(r, sidecar, 1);
    av_buffer_unref(&sidecar);
    return ret;
}

static int has_text(const uint8_t *sets, size_t size, const char *name)
{
    AcqRdd18Value value;

    return sets && acq_rdd18_find_item(name) && acq_rdd18_get(sets, size, name, &value) >= 0 && value.size &&
           *value.data;
}

int ff_acq_clip_tag_picture(const FFClipXml *clip, AVPacket *pkt)
{
    static const char *const keys[] = { "acq.camera", "acq.lens", "acq.reel", "acq.scene", "acq.shot", "acq.take" };
    size_t sets_size;
    const uint8_t *sets = av_packet_get_side_data(pkt, AV_PKT_DATA_RDD18, &sets_size);
    uint8_t *out;
    AVBPrint packed;

    av_bprint_init(&packed, 0, AV_BPRINT_SIZE_UNLIMITED);
    for (size_t i = 0; i < FF_ARRAY_ELEMS(keys); i++) {
        const AVDictionaryEntry *tag = av_dict_get(clip->tags, keys[i], NULL, 0);

        if (tag && !has_text(sets, sets_size, keys[i] + strlen("acq.")))
            av_bprintf(&packed, "%s%c%s%c", tag->key, 0, tag->value, 0);
    }
    if (!packed.len)
        return 0;
    out =
        av_bprint_is_complete(&packed) ? av_packet_new_side_data(pkt, AV_PKT_DATA_STRINGS_METADATA, packed.len) : NULL;
    if (out)
        memcpy(out, packed.str, packed.len);
    av_bprint_finalize(&packed, NULL);
    return out ? 0 : AVERROR(ENOMEM);
}
