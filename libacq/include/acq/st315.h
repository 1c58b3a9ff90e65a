/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * SMPTE ST 315 camera positioning.
 *
 * A frame's bytes (a packet of the st315 codec, or the side data) are its ST 315
 * packets back to back, each as:
 *
 *     1 byte   bits 1..0: enum AcqField; bit 7: continues the pose of the packet before
 *     1 byte   n
 *     n bytes  the user data: label, FORM, camera ID, parameters
 *
 * Binary floats are always least significant byte first here, whatever they
 * were in the ancillary data. A pose is one camera's values for one field or
 * frame. Its packets are adjacent, so frames may be cut and joined between poses.
 */

#ifndef ACQ_ST315_H
#define ACQ_ST315_H

#include <stddef.h>
#include <stdint.h>

#include "anc.h"

#ifdef __cplusplus
extern "C" {
#endif

#define ACQ_ST315_MAX_SIZE      65535 /**< bytes in a frame: 255 full packets */
#define ACQ_ST315_MAX_POSE_SIZE 4096  /**< bytes that acq_st315_write_pose() can need */
#define ACQ_ST315_TEXT_SIZE     32    /**< bytes that a value's text can need, with its NUL */
#define ACQ_ST315_ANY_CAMERA    (-1)

/** Parameter IDs. 0, 13 and 15 are reserved: they are carried, and have no name. */
enum AcqSt315Id {
    ACQ_ST315_X = 1,
    ACQ_ST315_Y,
    ACQ_ST315_Z,
    ACQ_ST315_PAN,
    ACQ_ST315_TILT,
    ACQ_ST315_ROLL,
    ACQ_ST315_LONGITUDE,
    ACQ_ST315_LATITUDE,
    ACQ_ST315_ALTITUDE,
    ACQ_ST315_VERTICAL_FOV,
    ACQ_ST315_FOCUS_DISTANCE,
    ACQ_ST315_F_NUMBER,
    ACQ_ST315_TIMECODE  = 14,  /**< its value is a whole number: see acq_st315_split_time() */
    ACQ_ST315_OBJECTS   = 16,  /**< X, Y and Z of 16 objects */
    ACQ_ST315_USER      = 64,  /**< up to 255 */
    ACQ_ST315_CAMERA_ID = 256, /**< no parameter in the standard, but handled like one here */
    ACQ_ST315_ID_COUNT,
};

enum AcqSt315Form {
    ACQ_ST315_BINARY,
    ACQ_ST315_ASCII,
};

enum AcqFloatOrder {
    ACQ_FLOAT_LE, /**< our reading of the standard */
    ACQ_FLOAT_BE,
};

/** A zeroed pose is a valid, empty, binary one of camera 0. */
typedef struct AcqSt315Pose {
    int field; /**< enum AcqField */
    int form;  /**< enum AcqSt315Form */
    int aux;   /**< the user's six bits of FORM */
    int reserved[5];
    uint8_t present[ACQ_ST315_ID_COUNT]; /**< by ID; 0 also for what is not a finite number or a time */
    double value[ACQ_ST315_ID_COUNT];    /**< by ID; set only where present */
} AcqSt315Pose;

/**
 * Read the pose at the start of data. The camera ID is always present.
 *
 * @return the bytes it takes, after which the next one starts; 0 if size is 0; or an AcqError
 */
int acq_st315_read_pose(const uint8_t *data, size_t size, AcqSt315Pose *pose);

/**
 * Read a frame's first pose of a camera, or with ACQ_ST315_ANY_CAMERA its first of all.
 *
 * @return the pose's offset, ACQ_ERR_NOT_FOUND or another AcqError
 */
int acq_st315_find_pose(const uint8_t *data, size_t size, int camera, AcqSt315Pose *pose);

/**
 * Write a pose in as many packets as it needs, each with the time address if there is one.
 *
 * @return the bytes written, ACQ_ERR_RANGE or ACQ_ERR_NO_SPACE
 */
int acq_st315_write_pose(const AcqSt315Pose *pose, uint8_t *out, size_t capacity);

/**
 * Set one value in the pose that acq_st315_find_pose() finds, or in a new
 * binary pose if there is none. All other values keep their bytes.
 *
 * @param capacity size + 64 is always enough
 * @return the frame's new size, or an AcqError and nothing has changed
 */
int acq_st315_set(uint8_t *data, size_t size, size_t capacity, int camera, int id, double value);

/** Remove a parameter from that pose, if it is there. @return the frame's new size, or an AcqError */
int acq_st315_remove(uint8_t *data, size_t size, int camera, int id);

/** @return the ID of the index-th name in the order of display (camera_id first), or ACQ_ERR_NOT_FOUND */
int acq_st315_id_at(int index);

/** @return a static name such as "pan_deg", or NULL if the ID has none */
const char *acq_st315_name(int id);

/** @return the ID with exactly this name, or ACQ_ERR_NOT_FOUND */
int acq_st315_id(const char *name);

/** Get the limits of a number. @return 0, or ACQ_ERR_NOT_FOUND for the time address or no ID */
int acq_st315_range(int id, double *min, double *max);

/**
 * Print a value as the shortest text that is stored as the same value again: a
 * JSON number, or HH:MM:SS:FF with ";" for drop frame and ".1" after it for the
 * second field. The colour frame flag is not printed.
 *
 * @return the text's length, or ACQ_ERR_RANGE for what is not finite or not a time
 */
int acq_st315_format(int id, double value, char text[ACQ_ST315_TEXT_SIZE]);

/** Read such text. @return 0, ACQ_ERR_SYNTAX, ACQ_ERR_RANGE or ACQ_ERR_NOT_FOUND */
int acq_st315_parse(int id, const char *text, double *value);

/** A time address. Above 30 frames a second, frames counts pairs and second_field marks the later one. */
typedef struct AcqSt315Time {
    int hours, minutes, seconds, frames;
    int drop_frame, second_field, color_frame;
    int reserved;
} AcqSt315Time;

/**
 * Take apart the value of ACQ_ST315_TIMECODE, which is the four binary words as a big-endian number.
 *
 * @return 0 or ACQ_ERR_RANGE
 */
int acq_st315_split_time(double value, AcqSt315Time *time);

/** The reverse. @return 0 or ACQ_ERR_RANGE */
int acq_st315_join_time(const AcqSt315Time *time, double *value);

/**
 * Collect a frame's intact ST 315 packets. A pose's field is that of its time
 * address, else that of its packets. A value out of range is kept and counted as a fault.
 *
 * @param capacity size is always enough
 * @param faults   may be NULL; damaged packets of other kinds are counted only if the frame has ST 315
 * @return the size of the frame's bytes, 0 if there are none, or ACQ_ERR_NO_SPACE
 */
int acq_anc_read_st315(enum AcqFraming framing, const uint8_t *data, size_t size, enum AcqFloatOrder order,
                       uint8_t *out, size_t capacity, AcqAncFaults *faults);

/**
 * Append a frame's bytes as unplaced packets; second-field poses go in the second field.
 *
 * @param block_number the last one used, which is updated: start a stream with 0
 * @return the number of packets, or an AcqError. Nothing is written if a value is
 *         out of range (ACQ_ERR_RANGE) or the bytes are malformed.
 */
int acq_anc_write_st315(AcqAncWriter *writer, const uint8_t *data, size_t size, enum AcqFloatOrder order,
                        uint8_t *block_number);

#ifdef __cplusplus
}
#endif

#endif /* ACQ_ST315_H */
