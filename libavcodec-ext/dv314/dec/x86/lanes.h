/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Reading a batch's levels with vectors, 32 bit strings at once.
 *
 * The same area of every segment makes a group. Groups are numbered in coding
 * order from 1, and group 0 stands for none. A block's number is 32 * group + lane.
 *
 * In passes 2 and 3, a string of spare bits (see spare.h) and the blocks that
 * wait for it make a chain. A piece is what one lane reads in one call of the
 * parser: an area, or the next bits of a chain for its first block.
 */

#ifndef AVCODEC_EXT_DV314_DEC_X86_LANES_H
#define AVCODEC_EXT_DV314_DEC_X86_LANES_H

#include "../dsp.h"

#define DV314_GROUPS      (DV314_MBS_PER_SEGMENT * DV314_AREAS_PER_MB)
#define DV314_PIECE_WORDS 7
#define DV314_CHAIN_BITS  96 ///< the most in a piece of a chain
#define DV314_MOST_CODES  40 ///< in a piece, rounded up

/* The bytes from one string to the next. They leave room for writing whole words. */
#define DV314_MB_STRING      80
#define DV314_SEGMENT_STRING 336

/** How far each lane's block has been read. */
typedef struct DV314Progress {
    DECLARE_ALIGNED(64, int16_t, left)[DV314_LANES]; ///< the piece's bits that have not been used
    int16_t pos[DV314_LANES];                        ///< scan position of the last coefficient
    uint16_t tail[DV314_LANES]; ///< the piece's last bits. Of an unfinished block, `left` of them start a code.
} DV314Progress;

typedef struct DV314Pieces {
    DECLARE_ALIGNED(64, uint16_t, words)[DV314_PIECE_WORDS][DV314_LANES];
    uint16_t levels[DV314_LANES]; ///< index of the block's first level
    uint16_t scratch[DV314_LANES];

    /* Only for areas: the words that may be spare, which end with area[5]. */
    uint16_t area[8][DV314_LANES];

    /* Only for chains: the string's bits beyond the piece, and the block that waits next. */
    uint16_t beyond[DV314_LANES];
    uint16_t next_block[DV314_LANES], next_tail[DV314_LANES], next_state[DV314_LANES];
} DV314Pieces;

/** An unfinished block, as a link of its chain. */
typedef struct DV314Link {
    uint16_t tail;
    uint16_t state; ///< from the lowest bits up: the position (6), the tail's size (4) and the next link's group (5)
} DV314Link;

/** A chain in each lane. Both its parts are built from the end. */
typedef struct DV314Chains {
    DECLARE_ALIGNED(64, uint16_t, head)[DV314_LANES]; ///< the first link's group, placed as in DV314Link.state
    uint16_t size[DV314_LANES];                       ///< the string's, in bits
    uint16_t top[DV314_LANES];                        ///< the string's incomplete word, while it is gathered
    uint16_t first_open[DV314_LANES];                 ///< pass 2 has finished the groups before this one
} DV314Chains;

/* A piece ends a block or a string, or uses over 64 bits of it. So a macro block has at most 14, and a segment 70. */
#define DV314_QUEUE_SIZE (14 * DV314_MBS_PER_SEGMENT * DV314_LANES + 2 * DV314_LANES)

/** The chains that have something to read. One that still has after its turn is appended again. */
typedef struct DV314Queue {
    DECLARE_ALIGNED(64, uint16_t, string)[DV314_QUEUE_SIZE]; ///< its number
    uint16_t size[DV314_QUEUE_SIZE];                         ///< the string's, in bits
    uint16_t block[DV314_QUEUE_SIZE];                        ///< the first that waits
    uint16_t tail[DV314_QUEUE_SIZE], state[DV314_QUEUE_SIZE];
    const uint8_t *strings;
    int stride; ///< of the strings
    int head, end;
} DV314Queue;

#define DV314_BACKLOG_SIZE (512 + DV314_LANES * (DV314_MOST_CODES + 1))

/**
 * Levels that the parser has read but not yet stored. Storing is scalar work,
 * which costs little beside the vector work of later calls. Starts as zeros.
 */
typedef struct DV314Backlog {
    DECLARE_ALIGNED(64, uint16_t, lists)[2][2][DV314_BACKLOG_SIZE]; ///< indices and values, twice
    uint8_t scratch[DV314_MOST_CODES][4][DV314_LANES];
    int new_start, new_end, old_start, old_end; ///< in bytes
} DV314Backlog;

/**
 * Makes a piece of one area of each of the count segments. The others must be
 * readable too. Sets the levels of the blocks that are not flat to their DC and zeros.
 *
 * @param end   of the area in a segment
 * @param bits  that it has after the header
 * @param first index of the first lane's levels
 * @return a bit for each lane whose block is not flat. With none, `progress` is final.
 */
typedef uint32_t DV314LoadAreas(DV314Pieces *pieces, DV314Progress *progress, const uint8_t *const *segments, int count,
                                int end, int bits, int16_t *levels, int first);

/**
 * Reads codes until the block ends or the next code is not all there. The levels
 * go to the backlog, and some of the backlog to the levels, whose first 64 are scratch space.
 *
 * @param bits the most that a piece has
 * @return a bit for each lane whose position is now beyond 63; and 32 bits higher, for those that did not end in EOB
 */
typedef uint64_t DV314Parse(DV314Pieces *pieces, DV314Progress *progress, DV314Backlog *backlog, int count,
                            int16_t *levels, int bits);

/** Copies the pieces of one or more lanes to those from `at` on. No piece is left after them. */
typedef void DV314Pack(DV314Pieces *packed, DV314Progress *packed_progress, const DV314Pieces *pieces,
                       const DV314Progress *progress, uint32_t lanes, int at);

/** Brings back how far they were read. The blocks of the other lanes are flat. @return as DV314Parse */
typedef uint64_t DV314Unpack(DV314Progress *progress, const DV314Progress *packed_progress, uint32_t lanes, int at);

/** Puts the spare bits of the areas whose block has ended in front of their macro blocks' strings. */
typedef void DV314GatherSpare(DV314Chains *mbs, uint8_t (*strings)[DV314_MB_STRING], const DV314Pieces *pieces,
                              const DV314Progress *progress);

/** Puts the strings of the given lanes' macro blocks in front of their segments'. */
typedef void DV314JoinSpare(DV314Chains *segments, uint8_t (*strings)[DV314_SEGMENT_STRING], const DV314Chains *mbs,
                            uint8_t (*mb_strings)[DV314_MB_STRING], uint32_t lanes);

/** Puts the blocks that wait in the six groups from `first` on, which are those of `mbs`, in front of the chains. */
typedef void DV314LinkBlocks(DV314Chains *chains, DV314Link *links, const DV314Chains *mbs, const DV314Progress *groups,
                             int first);

/** Appends the chains of the given lanes that have both bits and blocks. Lane 0 has string number `first`. */
typedef void DV314Enqueue(DV314Queue *queue, const DV314Chains *chains, const DV314Link *links, uint32_t lanes,
                          int first);

/** Makes a piece of each of the count chains at the head of the queue. */
typedef void DV314LoadChains(DV314Pieces *pieces, DV314Progress *progress, const DV314Queue *queue, int count,
                             const DV314Link *links);

/**
 * Appends the chains at the head of the queue again, as the parser has left them,
 * but for those that are at their end or in `drop`.
 *
 * @return a bit for each that was appended
 */
typedef uint32_t DV314Requeue(const DV314Pieces *pieces, const DV314Progress *progress, DV314Queue *queue,
                              uint32_t drop);

typedef void DV314EmptyBacklog(DV314Backlog *backlog, int16_t *levels);

typedef struct DV314LaneKernels {
    DV314LoadAreas *load_areas;
    DV314Parse *parse;
    DV314GatherSpare *gather_spare;
    DV314JoinSpare *join_spare;
    DV314LinkBlocks *link_blocks;
    DV314Enqueue *enqueue;
    DV314LoadChains *load_chains;
    DV314Requeue *requeue;
    DV314EmptyBacklog *empty_backlog;
    DV314Pack *pack; ///< NULL without AVX-512
    DV314Unpack *unpack;
} DV314LaneKernels;

typedef struct DV314LaneReader {
    DV314Pieces areas[DV314_AREAS_PER_MB];
    DV314Pieces pieces; ///< of chains, or of packed areas
    DV314Backlog backlog;
    DV314Queue queue;
    DV314Progress groups[1 + DV314_GROUPS]; ///< group 0 goes with `pieces`
    DV314Link links[32 * DV314_LANES];      ///< by block
    DV314Chains mbs[DV314_MBS_PER_SEGMENT], segments;

    uint8_t margin[16]; ///< pieces are loaded from below their start
    uint8_t mb_strings[DV314_MBS_PER_SEGMENT * DV314_LANES][DV314_MB_STRING];
    uint8_t segment_strings[DV314_LANES][DV314_SEGMENT_STRING];

    const DV314LaneKernels *kernels;
} DV314LaneReader;

void ff_dv314_read_lanes(struct DV314Batch *batch, const DV314LaneKernels *kernels);

#endif /* AVCODEC_EXT_DV314_DEC_X86_LANES_H */
