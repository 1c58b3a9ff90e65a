/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "acq/version.h"

unsigned acq_version(void)
{
    return ACQ_VERSION;
}
