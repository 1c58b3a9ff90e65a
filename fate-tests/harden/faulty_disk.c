/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * A library for LD_PRELOAD: reading the 4096 bytes from BAD_OFFSET on of the file BAD_FILE fails with EIO, as on a disk
 * with a bad sector.
 */

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#define SECTOR_SIZE 4096

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
ssize_t read(int fd, void *buffer, size_t size)
{
    const char *name = getenv("BAD_FILE"), *offset = getenv("BAD_OFFSET");
    struct stat bad, own;

    if (name && offset && !stat(name, &bad) && !fstat(fd, &own) && own.st_ino == bad.st_ino &&
        own.st_dev == bad.st_dev) {
        const long long distance = strtoll(offset, NULL, 10) - lseek(fd, 0, SEEK_CUR);

        if (distance <= 0 && distance > -SECTOR_SIZE) {
            errno = EIO;
            return -1;
        }
        if (distance > 0 && size > (size_t)distance)
            size = distance;
    }
    return syscall(SYS_read, fd, buffer, size);
}
