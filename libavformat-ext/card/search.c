/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#if HAVE_GLOB
#include <glob.h>
#endif

#include "libavformat/avformat.h"
#include "libavformat/os_support.h"
#include "libavutil/avstring.h"
#include "libavutil/mem.h"

#include "search.h"

#define CLIP_EXTENSIONS "mp4,mov,mxf,mts,m2ts,m2t,ts,m4v,mkv,nut,avi,dv,dif"

/* What Windows and Linux keep at the top of a disk, where a user may not look. */
#define SYSTEM_FOLDERS "System Volume Information,$RECYCLE.BIN,lost+found"

static int add_entry(CardList *list, const char *path, int error)
{
    const CardEntry entry = { av_strdup(path), error };
    const int ret         = list->count < CARD_MAX_CLIPS ? AVERROR(ENOMEM) : AVERROR(E2BIG);

    if (entry.path && list->count < CARD_MAX_CLIPS &&
        av_dynarray2_add((void **)&list->entries, &list->count, sizeof(entry), (const uint8_t *)&entry))
        return 0;
    av_free(entry.path);
    return ret;
}

/** Opening a named pipe would wait for ever, so only regular files count. */
static int add_file(CardList *list, const char *path)
{
    struct stat info;

    if (stat(path, &info) < 0)
        return add_entry(list, path, AVERROR(errno));
    return S_ISREG(info.st_mode) ? add_entry(list, path, 0) : 0;
}

static int is_folder(const char *path)
{
    struct stat info;

    return stat(path, &info) >= 0 && S_ISDIR(info.st_mode);
}

/** Links to folders are not followed, since they may form a loop. macOS puts a hidden ._NAME.MP4 beside each clip. */
static int search_folder(CardList *list, const char *folder, int depth) // NOLINT(misc-no-recursion)
{
    char *url           = av_asprintf("file:%s", folder);
    AVIODirContext *dir = NULL;
    AVIODirEntry *entry;
    int error = !url ? AVERROR(ENOMEM) : depth > CARD_MAX_DEPTH ? AVERROR(ELOOP) : avio_open_dir(&dir, url, NULL);
    int ret   = 0;

    while (error >= 0 && ret >= 0 && (error = avio_read_dir(dir, &entry)) >= 0 && entry) {
        char *path = av_append_path_component(folder, entry->name);

        if (!path)
            ret = AVERROR(ENOMEM);
        else if (*entry->name == '.' || av_match_name(entry->name, SYSTEM_FOLDERS))
            ret = 0;
        else if (entry->type != AVIO_ENTRY_SYMBOLIC_LINK && is_folder(path))
            ret = search_folder(list, path, depth + 1);
        else if (av_match_ext(entry->name, CLIP_EXTENSIONS))
            ret = add_file(list, path);
        av_free(path);
        avio_free_directory_entry(&entry);
    }
    avio_close_dir(&dir);
    av_free(url);
    if (ret < 0 || error >= 0)
        return ret;
    return error == AVERROR(ENOMEM) ? error : add_entry(list, folder, error);
}

/** A pattern that spells out an extension takes its files whatever that is. */
static int search_pattern(CardList *list, const char *pattern)
{
#if HAVE_GLOB
    const char *extension = strrchr(av_basename(pattern), '.');
    const int takes_all   = extension && !strpbrk(extension, "*?[");
    glob_t found          = { 0 };
    int ret               = glob(pattern, 0, NULL, &found) == GLOB_NOSPACE ? AVERROR(ENOMEM) : 0;

    for (size_t i = 0; i < found.gl_pathc && ret >= 0; i++) {
        if (is_folder(found.gl_pathv[i]))
            ret = search_folder(list, found.gl_pathv[i], 0);
        else if (takes_all || av_match_ext(found.gl_pathv[i], CLIP_EXTENSIONS))
            ret = add_file(list, found.gl_pathv[i]);
    }
    globfree(&found);
    return ret;
#else
    (void)list, (void)pattern;
    return AVERROR(ENOSYS);
#endif
}

static int compare_entries(const void *a, const void *b)
{
    return strcmp(((const CardEntry *)a)->path, ((const CardEntry *)b)->path);
}

int ff_card_search(CardList *list, const char *place, void *log)
{
    struct stat info;
    int ret;

    av_strstart(place, "file:", &place);
    if (stat(place, &info) >= 0)
        ret = S_ISDIR(info.st_mode) ? search_folder(list, place, 0) : add_file(list, place);
    else
        ret = strpbrk(place, "*?[") ? search_pattern(list, place) : AVERROR(errno);

    if (ret == AVERROR(E2BIG))
        av_log(log, AV_LOG_ERROR, "%s has more than %d clips, which is the limit.\n", place, CARD_MAX_CLIPS);
    if (ret == AVERROR(ENOSYS))
        av_log(log, AV_LOG_ERROR, "This system has no patterns. Name a folder.\n");
    if (ret < 0)
        return ret;
    if (!list->count) {
        av_log(log, AV_LOG_ERROR, "No clip was found in %s. Clips end in one of %s.\n", place, CLIP_EXTENSIONS);
        return AVERROR(ENOENT);
    }
    qsort(list->entries, list->count, sizeof(*list->entries), compare_entries);
    return 0;
}

void ff_card_list_free(CardList *list)
{
    while (list->count)
        av_free(list->entries[--list->count].path);
    av_freep(&list->entries);
}
