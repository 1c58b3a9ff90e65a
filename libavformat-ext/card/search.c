/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <dirent.h>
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

static int is_link(av_unused const char *path)
{
#if HAVE_LSTAT
    struct stat info;

    return lstat(path, &info) >= 0 && S_ISLNK(info.st_mode);
#else
    return 0;
#endif
}

/**
 * Links to folders are not followed, since they may form a loop. macOS puts a hidden ._NAME.MP4 beside each clip.
 * avio_open_dir() would take a name with a colon for a URL.
 */
static int search_folder(CardList *list, const char *folder, int depth) // NOLINT(misc-no-recursion)
{
    DIR *dir = depth <= CARD_MAX_DEPTH ? opendir(folder) : NULL;
    int ret  = 0;

    if (!dir)
        return add_entry(list, folder, AVERROR(depth <= CARD_MAX_DEPTH ? errno : ELOOP));
    while (ret >= 0) {
        const struct dirent *entry;
        char *path;

        errno = 0;
        if (!(entry = readdir(dir))) {
            ret = errno ? add_entry(list, folder, AVERROR(errno)) : 0;
            break;
        }
        if (*entry->d_name == '.' || av_match_name(entry->d_name, SYSTEM_FOLDERS))
            continue;
        if (!(path = av_append_path_component(folder, entry->d_name)))
            ret = AVERROR(ENOMEM);
        else if (is_folder(path))
            ret = is_link(path) ? 0 : search_folder(list, path, depth + 1);
        else if (av_match_ext(entry->d_name, CLIP_EXTENSIONS))
            ret = add_file(list, path);
        av_free(path);
    }
    closedir(dir);
    return ret;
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
