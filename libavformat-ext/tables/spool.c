/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#if HAVE_UNISTD_H
#include <unistd.h>
#endif
#ifdef _WIN32
#include <windows.h>
#endif

#include "libavutil/avstring.h"
#include "libavutil/error.h"
#include "libavutil/file_open.h"
#include "libavutil/log.h"
#include "libavutil/mem.h"

#include "libavformat/avio_internal.h"
#include "libavformat/url.h"

#include "spool.h"

int ff_spool_error(void *log)
{
    int error = AVERROR(errno ? errno : EIO);

    av_log(log, AV_LOG_ERROR, "Cannot use a temporary file: %s. TMPDIR names the folder for it.\n", av_err2str(error));
    return error;
}

int ff_spool_open(void *log, FILE **spool)
{
#ifdef _WIN32
    /* tmpfile() uses the root of the drive, where only an administrator may write. */
    const wchar_t *folder = _wgetenv(L"TMPDIR");
    wchar_t usual[MAX_PATH + 1], path[MAX_PATH + 1];

    if (!folder || !*folder)
        folder = GetTempPathW(FF_ARRAY_ELEMS(usual), usual) ? usual : L".";
    if (!GetTempFileNameW(folder, L"acq", 0, path)) {
        errno = GetLastError() == ERROR_ACCESS_DENIED ? EACCES : ENOENT;
        return ff_spool_error(log);
    }
    *spool = _wfopen(path, L"w+bD"); /* D deletes it on closing */
    if (!*spool)
        DeleteFileW(path);
    return *spool ? 0 : ff_spool_error(log);
#elif HAVE_MKSTEMP && HAVE_UNISTD_H
    /* Neither tmpfile() nor avpriv_tempfile() heeds TMPDIR, and /tmp is often small. */
    const char *folder = getenv("TMPDIR");
    char *path         = av_asprintf("%s/ffacqXXXXXX", folder && *folder ? folder : "/tmp");
    int fd, ret;

    if (!path)
        return AVERROR(ENOMEM);
    fd     = mkstemp(path);
    *spool = fd < 0 ? NULL : fdopen(fd, "w+b");
    ret    = *spool ? 0 : ff_spool_error(log);
    if (fd >= 0)
        unlink(path);
    if (fd >= 0 && !*spool)
        close(fd);
    av_free(path);
    return ret;
#else
    *spool = tmpfile();
    return *spool ? 0 : ff_spool_error(log);
#endif
}

FILE *ff_spool_reopen(AVIOContext *pb)
{
    URLContext *url = ffio_geturlcontext(pb);
    const char *path;
    struct stat status;

    if (!url || strcmp(url->prot->name, "file") != 0 || !(pb->seekable & AVIO_SEEKABLE_NORMAL) || avio_tell(pb) ||
        fstat(ffurl_get_file_handle(url), &status) || (status.st_mode & S_IFMT) != S_IFREG || status.st_size)
        return NULL;
    path = url->filename;
    av_strstart(path, "file:", &path);
    return avpriv_fopen_utf8(path, "rb");
}
