/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "acq/error.h"

const char *acq_strerror(int error)
{
    switch (error) {
    case ACQ_ERR_TRUNCATED:
        return "the data ends early";
    case ACQ_ERR_INVALID:
        return "invalid data";
    case ACQ_ERR_NO_SPACE:
        return "the output buffer is too small";
    case ACQ_ERR_TOO_LARGE:
        return "more data than the format can hold";
    case ACQ_ERR_RANGE:
        return "value out of range";
    case ACQ_ERR_SYNTAX:
        return "not a value of this type";
    case ACQ_ERR_NOT_FOUND:
        return "not found";
    case ACQ_ERR_PARITY:
        return "wrong parity";
    case ACQ_ERR_CHECKSUM:
        return "wrong checksum";
    case ACQ_ERR_SEQUENCE:
        return "packet missing, repeated or out of order";
    default:
        return "unknown error";
    }
}
