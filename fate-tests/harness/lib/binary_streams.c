/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Linked into every test program for Windows, whose pipes would otherwise change line ends and stop at a Ctrl-Z. */

#include <stdio.h>

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>

__attribute__((constructor)) static void use_binary_streams(void)
{
    _setmode(_fileno(stdin), _O_BINARY);
    _setmode(_fileno(stdout), _O_BINARY);
}
#endif
