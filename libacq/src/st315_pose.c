/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reading, writing and editing the poses in a frame's ST 315 bytes. */

#include <string.h>

#include "st315_packet.h"

int acq_st315_read_pose(const uint8_t *data, size_t size, AcqSt315Pose *pose)
{
    size_t offset = 0;

    memset(pose, 0, offsetof(AcqSt315Pose, value));
    while (offset < size && (!offset || data[offset] & ST315_CONTINUES)) {
        int is_first = !offset;
        St315Packet packet;
        int flags = st315_next(data, size, &offset, &packet);

        if (flags < 0)
            return flags;
        if (offset > ACQ_ST315_MAX_SIZE)
            return ACQ_ERR_TOO_LARGE;
        if (is_first) {
            pose->field                        = flags & ST315_FIELD_MASK;
            pose->form                         = packet.form;
            pose->aux                          = packet.data[ST315_FORM] >> 2;
            pose->present[ACQ_ST315_CAMERA_ID] = 1;
            pose->value[ACQ_ST315_CAMERA_ID]   = packet.camera;
        }
        for (int i = 0; i < packet.count; i++) {
            int id = st315_parameter_id(&packet, i);

            if (id >= 0 && !pose->present[id])
                pose->present[id] = st315_parameter_value(&packet, i, &pose->value[id]) >= 0;
        }
    }
    return (int)offset;
}

/* Returns the pose's offset, with its end in *end. */
static int locate_pose(const uint8_t *data, size_t size, int camera, AcqSt315Pose *pose, size_t *end)
{
    if (size > INT32_MAX / 2)
        return ACQ_ERR_TOO_LARGE;
    for (size_t offset = 0; offset < size; offset = *end) {
        int ret = acq_st315_read_pose(data + offset, size - offset, pose);

        if (ret < 0)
            return ret;
        *end = offset + ret;
        if (camera < 0 || pose->value[ACQ_ST315_CAMERA_ID] == camera)
            return (int)offset;
    }
    return ACQ_ERR_NOT_FOUND;
}

int acq_st315_find_pose(const uint8_t *data, size_t size, int camera, AcqSt315Pose *pose)
{
    size_t end;

    return locate_pose(data, size, camera, pose, &end);
}

/* The caller has made room for a packet with one parameter more. */
static int add_parameter(uint8_t *prefix, int form, int id, double value)
{
    uint8_t *out = prefix + ST315_PREFIX_SIZE + prefix[1];

    st315_write_id(out, form, id);
    prefix[1] += st315_parameter_size(form);
    return st315_write_value(out + st315_id_size(form), form, id, value);
}

static int is_full(const uint8_t *prefix, int form)
{
    return prefix[1] + st315_parameter_size(form) > ACQ_ST291_MAX_DATA;
}

/* A packet that continues a pose repeats its time address, which would not apply to it otherwise. */
static void start_packet(uint8_t *prefix, const AcqSt315Pose *pose, int continues)
{
    uint8_t *data = prefix + ST315_PREFIX_SIZE;

    prefix[0] = pose->field | (continues ? ST315_CONTINUES : 0);
    prefix[1] = st315_parameter_offset(pose->form, 0);
    memcpy(data, st315_label, ST315_LABEL_SIZE);
    data[ST315_FORM] = pose->aux << 2 | pose->form;
    st315_write_id(data + ST315_CAMERA, pose->form,
                   pose->present[ACQ_ST315_CAMERA_ID] ? (int)pose->value[ACQ_ST315_CAMERA_ID] : 0);
    if (continues && pose->present[ACQ_ST315_TIMECODE])
        add_parameter(prefix, pose->form, ACQ_ST315_TIMECODE, pose->value[ACQ_ST315_TIMECODE]);
}

int st315_field_of(int field, double time_address)
{
    AcqSt315Time time;

    if (acq_st315_split_time(time_address, &time) < 0)
        return field;
    return time.second_field ? ACQ_FIELD_SECOND : field == ACQ_FIELD_SECOND ? ACQ_FIELD_FIRST : field;
}

int acq_st315_write_pose(const AcqSt315Pose *pose, uint8_t *out, size_t capacity)
{
    uint8_t bytes[ACQ_ST315_MAX_POSE_SIZE];
    uint8_t *prefix = bytes;
    size_t size;

    if (pose->field & ~ST315_FIELD_MASK || pose->form & ~1 || pose->aux & ~0x3f ||
        (pose->present[ACQ_ST315_CAMERA_ID] &&
         st315_check_range(ACQ_ST315_CAMERA_ID, pose->value[ACQ_ST315_CAMERA_ID]) < 0))
        return ACQ_ERR_RANGE;
    start_packet(prefix, pose, 0);
    for (int id = 0; id < ST315_PARAMETERS; id++) {
        if (!pose->present[id])
            continue;
        if (is_full(prefix, pose->form)) {
            prefix += ST315_PREFIX_SIZE + prefix[1];
            start_packet(prefix, pose, 1);
        }
        if (add_parameter(prefix, pose->form, id, pose->value[id]) < 0)
            return ACQ_ERR_RANGE;
    }
    if (pose->present[ACQ_ST315_TIMECODE])
        bytes[0] = st315_field_of(pose->field, pose->value[ACQ_ST315_TIMECODE]);
    size = prefix + ST315_PREFIX_SIZE + prefix[1] - bytes;
    if (size > capacity)
        return ACQ_ERR_NO_SPACE;
    memcpy(out, bytes, size);
    return (int)size;
}

/* Overwrite the ID's value wherever the pose has it. Returns the number of places, and the last packet. */
static int overwrite(uint8_t *data, size_t start, size_t end, int id, double value, size_t *last)
{
    St315Packet packet;
    int places = 0;

    for (size_t next = start; next < end;) {
        uint8_t *user_data = data + next + ST315_PREFIX_SIZE;

        *last = next;
        if (st315_next(data, end, &next, &packet) < 0)
            return ACQ_ERR_INVALID;
        if (id == ACQ_ST315_CAMERA_ID) {
            st315_write_id(user_data + ST315_CAMERA, packet.form, (int)value);
            places++;
        }
        for (int i = 0; i < packet.count; i++) {
            if (st315_parameter_id(&packet, i) != id)
                continue;
            if (st315_write_value(user_data + st315_value_offset(packet.form, i), packet.form, id, value) < 0)
                return ACQ_ERR_RANGE;
            places++;
        }
    }
    return places;
}

/* Add a parameter to the packet at last, which ends at end, or in a new packet after it. */
static int append(uint8_t *data, size_t size, size_t capacity, size_t last, size_t end, AcqSt315Pose *pose, int id,
                  double value)
{
    uint8_t packet[ST315_PREFIX_SIZE + ACQ_ST291_MAX_DATA];
    size_t packet_size;

    pose->form = data[last + ST315_PREFIX_SIZE + ST315_FORM] & 1;
    if (is_full(data + last, pose->form)) {
        start_packet(packet, pose, 1);
        last = end;
    } else {
        memcpy(packet, data + last, end - last);
    }
    if (add_parameter(packet, pose->form, id, value) < 0)
        return ACQ_ERR_RANGE;
    packet_size = ST315_PREFIX_SIZE + packet[1];
    if (last + packet_size + size - end > capacity)
        return ACQ_ERR_NO_SPACE;
    memmove(data + last + packet_size, data + end, size - end);
    memcpy(data + last, packet, packet_size);
    return (int)(last + packet_size + size - end);
}

static int add_pose(uint8_t *data, size_t size, size_t capacity, int camera, int id, double value)
{
    AcqSt315Pose pose = { 0 };
    int ret;

    pose.present[ACQ_ST315_CAMERA_ID] = camera >= 0;
    pose.value[ACQ_ST315_CAMERA_ID]   = camera;
    pose.present[id]                  = 1;
    pose.value[id]                    = value;
    ret = capacity > size ? acq_st315_write_pose(&pose, data + size, capacity - size) : ACQ_ERR_NO_SPACE;
    return ret < 0 ? ret : (int)size + ret;
}

/* Whether the pose shows this value already. It may hold more than it shows: the colour frame flag. */
static int reads_the_same(const AcqSt315Pose *pose, int id, double value)
{
    char before[ACQ_ST315_TEXT_SIZE], after[ACQ_ST315_TEXT_SIZE];

    if (!pose->present[id] || id != ACQ_ST315_TIMECODE)
        return pose->present[id] && pose->value[id] == value;
    return acq_st315_format(id, pose->value[id], before) > 0 && acq_st315_format(id, value, after) > 0 &&
           !strcmp(before, after);
}

int acq_st315_set(uint8_t *data, size_t size, size_t capacity, int camera, int id, double value)
{
    size_t end = 0, last = 0;
    AcqSt315Pose pose;
    int start, ret = st315_check_range(id, value);

    if (ret < 0)
        return ret;
    start = locate_pose(data, size, camera, &pose, &end);
    if (start < 0)
        return start == ACQ_ERR_NOT_FOUND ? add_pose(data, size, capacity, camera, id, value) : start;
    if (reads_the_same(&pose, id, value))
        return (int)size;
    ret = overwrite(data, start, end, id, value, &last);
    if (ret >= 0)
        ret = ret ? (int)size : append(data, size, capacity, last, end, &pose, id, value);
    if (ret >= 0 && id == ACQ_ST315_TIMECODE)
        data[start] = st315_field_of(pose.field, value);
    return ret;
}

int acq_st315_remove(uint8_t *data, size_t size, int camera, int id)
{
    AcqSt315Pose pose;
    St315Packet packet;
    size_t end = 0;
    int start;

    if (id < 0 || id >= ST315_PARAMETERS)
        return ACQ_ERR_NOT_FOUND;
    start = locate_pose(data, size, camera, &pose, &end);
    if (start < 0)
        return start == ACQ_ERR_NOT_FOUND ? (int)size : start;
    for (size_t next = start; next < end;) {
        uint8_t *prefix = data + next;

        if (st315_next(data, end, &next, &packet) < 0)
            return ACQ_ERR_INVALID;
        for (int i = packet.count - 1; i >= 0; i--) {
            uint8_t *parameter = prefix + ST315_PREFIX_SIZE + st315_parameter_offset(packet.form, i);
            int gone           = st315_parameter_size(packet.form);

            if (st315_parameter_id(&packet, i) != id)
                continue;
            size -= gone;
            memmove(parameter, parameter + gone, data + size - parameter);
            prefix[1] -= gone;
            next -= gone;
            end -= gone;
        }
    }
    return (int)size;
}
