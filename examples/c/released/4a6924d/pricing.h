// The pricing kernel for C. docs/c.md is its guide, and examples/c a whole program.
//
// Queues are numbered from 0, customers first, and arrays have one entry for each. A call that
// returns an error has changed nothing. A pointer must be null, which is refused unless the call
// says otherwise, or valid for its stated length. One controller takes one call at a time.

#ifndef PRICING_H
#define PRICING_H

// Made by cbindgen: UPDATE_HEADER=1 cargo test -p controller-ffi

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The steps of a queue that has no price step.
#define PRICING_NO_STEPS -2147483647

// The origin of a queue that the old market did not have.
#define PRICING_NEW_QUEUE -1

// A controller's memory must be aligned to this many bytes.
#define PRICING_ALIGN 8

// The bytes for a controller, or for its snapshot, with up to 8 queues and 16 links. These
// three never grow, so a later feature may need more. `pricing_sizes` says what this library needs.
#define PRICING_SMALL_BYTES 4096

// The same, with up to 32 queues and 128 links.
#define PRICING_MEDIUM_BYTES 16384

// The same, with up to 128 queues and 512 links.
#define PRICING_LARGE_BYTES 65536

// What a call returns. Later releases may add codes at the end.
enum PricingCode
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  PRICING_CODE_OK = 0,
  PRICING_CODE_NULL_POINTER = 1,
  PRICING_CODE_MISALIGNED = 2,
  PRICING_CODE_SHORT_BUFFER = 3,
  PRICING_CODE_BAD_HANDLE = 4,
  PRICING_CODE_WRONG_LENGTH = 5,
  PRICING_CODE_EMPTY_MARKET = 6,
  PRICING_CODE_TOO_LARGE = 7,
  PRICING_CODE_UNKNOWN_QUEUE = 8,
  PRICING_CODE_UNKNOWN_LINK = 9,
  PRICING_CODE_REPEATED_LINK = 10,
  PRICING_CODE_UNLINKED_QUEUE = 11,
  PRICING_CODE_PRICE_RANGE = 12,
  PRICING_CODE_PRICE_OUT_OF_RANGE = 13,
  PRICING_CODE_PRICE_STEP = 14,
  PRICING_CODE_HOLDING_COST = 15,
  PRICING_CODE_SETTING = 16,
  PRICING_CODE_NOT_SINGLE = 17,
  PRICING_CODE_OVERFLOW = 18,
  PRICING_CODE_NOT_WAITING = 19,
  PRICING_CODE_TRUNCATED_SNAPSHOT = 20,
  PRICING_CODE_CORRUPT_SNAPSHOT = 21,
  PRICING_CODE_SNAPSHOT_VERSION = 22,
  PRICING_CODE_OTHER_POLICY = 23,
  PRICING_CODE_OTHER_MARKET = 24,
  PRICING_CODE_INVALID_SNAPSHOT = 25,
  PRICING_CODE_MAX_CHANGE = 26,
  PRICING_CODE_MATCH_VALUE = 27,
  PRICING_CODE_RAIL_UNSUPPORTED = 28,
  PRICING_CODE_ORIGIN = 29,
  PRICING_CODE_SNAPSHOT_TOO_OLD = 30,
  PRICING_CODE_AIM_UNSUPPORTED = 31,
  PRICING_CODE_TOO_MANY_RETURNS = 32,
  PRICING_CODE_POSTED_PRICE = 33,
  PRICING_CODE_REPEATED_ID = 34,
  PRICING_CODE_QUEUE_MOVED = 35,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum PricingCode PricingCode;
#else
typedef int32_t PricingCode;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

enum PricingPhase
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  PRICING_PHASE_STEADY = 0,
  PRICING_PHASE_MOVING = 1,
  PRICING_PHASE_DRAWING = 2,
  PRICING_PHASE_PROBING_PLUS = 3,
  PRICING_PHASE_PROBING_MINUS = 4,
  PRICING_PHASE_PROJECTING = 5,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum PricingPhase PricingPhase;
#else
typedef int32_t PricingPhase;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

enum PricingControl
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  PRICING_CONTROL_POLICY = 0,
  PRICING_CONTROL_PINNED = 1,
  PRICING_CONTROL_CLOSED = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum PricingControl PricingControl;
#else
typedef int32_t PricingControl;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

enum PricingAim
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  PRICING_AIM_PROFIT = 0,
  PRICING_AIM_MARGIN = 1,
  PRICING_AIM_COMMISSION = 2,
  PRICING_AIM_BEST_MARGIN = 3,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum PricingAim PricingAim;
#else
typedef int32_t PricingAim;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// A controller. It owns nothing, so there is no call to destroy it.
typedef struct Pricing Pricing;

typedef struct PricingQuote {
  float price;
  // Whether to turn arrivals away.
  bool closed;
} PricingQuote;

typedef struct PricingStatus {
  // Slots ended or skipped so far.
  uint64_t slot;
  // Gradient steps taken, or plans made.
  uint64_t iteration;
  // Parties that have arrived at a closed queue. They were queued like any other.
  uint64_t arrived_closed;
  // The slot in which any curve was last seen to change, or 0.
  uint64_t last_change;
  PricingPhase phase;
  float holding_cost;
  bool frozen;
} PricingStatus;

typedef struct PricingQueueStatus {
  struct PricingQuote quote;
  PricingControl control;
  uint32_t waiting;
  // The length at which it closes, or 0.
  uint32_t cap;
  // The arrivals a slot that the policy aims at, and the price that it expects to bring them.
  float target_rate;
  float target_price;
  // The adaptive policy's estimate of the curve at this price. All zero under the others.
  float estimate_price;
  float rate;
  float rate_error;
  float elasticity;
  float elasticity_error;
  // The slot in which this curve was last seen to change, or 0.
  uint64_t last_change;
} PricingQueueStatus;

// What the adaptive policy has found of a queue's parties. All zero under the others.
typedef struct PricingHabits {
  // The percentage change in arrivals for a price that is 1% higher, and its standard error.
  float price_elasticity;
  float price_elasticity_error;
  // The mean number of slots from taking a price to joining the queue.
  float delay;
  // The variance of a slot's arrivals over their mean.
  float dispersion;
  // The chance that a waiting party gives up in a slot.
  float giving_up;
} PricingHabits;

typedef struct PricingLinkStatus {
  // The matches a slot that the policy plans on it.
  float flow;
  // What the adaptive policy expects one match on it to lose.
  float toll;
} PricingLinkStatus;

// One customer or server type. Fields left zero take their defaults.
typedef struct PricingQueue {
  float lowest;
  float highest;
  // Every quote is a multiple of this. 0 allows any price.
  float price_step;
  // The queue closes at this length. 0 is no cap.
  uint32_t max_queue;
  // Where learning starts, if `has_start_price`.
  float start_price;
  bool has_start_price;
} PricingQueue;

// A compatible pair, by their places in the lists of customers and of servers.
typedef struct PricingLink {
  uint32_t customer;
  uint32_t server;
} PricingLink;

// A market's description. It is copied, and need not outlive the call that takes it.
typedef struct PricingMarket {
  const struct PricingQueue *customers;
  size_t customer_count;
  const struct PricingQueue *servers;
  size_t server_count;
  const struct PricingLink *links;
  size_t link_count;
  uint64_t seed;
  // The cost of one party waiting one slot.
  float holding_cost;
  // Whether more than one party can join a queue in a slot.
  bool has_counts;
} PricingMarket;

// The limits on one queue's quotes. Zeros are no limit.
typedef struct PricingRails {
  // The most that an open quote differs from the last open one.
  float max_change;
  // Whether the policy may never close the queue.
  bool always_open;
} PricingRails;

// More of a market's description. Fields left zero take their defaults.
typedef struct PricingTerms {
  // One for each queue, customers first. It may be null if `rail_count` is 0.
  const struct PricingRails *rails;
  size_t rail_count;
  // Prices change only in slots whose number is a multiple of this.
  uint32_t hold;
  // What a match is worth beyond its two prices.
  float match_value;
} PricingTerms;

// The mean of fare less pay, or under a commission its share of the fares. All zero under profit.
typedef struct PricingMargin {
  PricingAim aim;
  // The one that is aimed at now. In a search it is this trial's.
  float aimed;
  // The mean over the matches of about the last 1,000 slots, if `has_earned`.
  float earned;
  // In a search, after its first trial: the percentage change in trips for 1% more margin, and
  // its standard error.
  float lasting_elasticity;
  float lasting_elasticity_error;
  bool has_earned;
  // Whether the price ranges keep the margin from its aim.
  bool is_out_of_reach;
} PricingMargin;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Writes this slot's quotes.
PricingCode pricing_poll(const struct Pricing *pricing, struct PricingQuote *quotes, size_t queues);

// Writes this slot's prices as whole numbers of price steps, or `PRICING_NO_STEPS`.
PricingCode pricing_poll_steps(const struct Pricing *pricing, int32_t *steps, size_t queues);

// Ends the slot, and writes the pairs matched on each link. Unless it is null, `arrived_closed`
// gets the parties that came to a closed queue; they were queued all the same.
PricingCode pricing_step(struct Pricing *pricing,
                         const uint32_t *arrivals,
                         size_t queues,
                         uint32_t *matched,
                         size_t links,
                         uint64_t *arrived_closed);

// Ends the slot for a host that does its own matching, and left these lengths `waiting`.
PricingCode pricing_observe(struct Pricing *pricing,
                            const uint32_t *arrivals,
                            const uint32_t *waiting,
                            size_t queues);

// Before the slot ends, says how many of its arrivals at a queue are back from a job.
PricingCode pricing_returned(struct Pricing *pricing, size_t queue, uint32_t count);

// Before the slot ends, says that parties saw this price in it, and not the quote.
PricingCode pricing_posted(struct Pricing *pricing, size_t queue, float price);

// Gives each queue a number of your own, or 0 for none. A snapshot that has one of them at another
// place is then refused. Call it after creating a controller, and before restoring it.
PricingCode pricing_set_ids(struct Pricing *pricing, const uint32_t *ids, size_t queues);

// Removes parties that left a queue unmatched.
PricingCode pricing_cancel(struct Pricing *pricing, size_t queue, uint32_t count);

// Corrects a queue's length.
PricingCode pricing_set_waiting(struct Pricing *pricing, size_t queue, uint32_t length);

// Passes over slots that went by unseen.
PricingCode pricing_skip(struct Pricing *pricing, uint64_t slots);

// Holds a queue at one price, and learns nothing of it meanwhile.
PricingCode pricing_pin(struct Pricing *pricing, size_t queue, float price);

// Holds a queue closed.
PricingCode pricing_close(struct Pricing *pricing, size_t queue);

// Hands a pinned or closed queue back to the policy.
PricingCode pricing_release(struct Pricing *pricing, size_t queue);

// Changes a queue's cap. 0 lifts it.
PricingCode pricing_set_max_queue(struct Pricing *pricing, size_t queue, uint32_t length);

// Changes the cost of one party waiting one slot.
PricingCode pricing_set_holding_cost(struct Pricing *pricing, float cost);

// Stops or resumes learning.
PricingCode pricing_set_frozen(struct Pricing *pricing, bool frozen);

// Forgets all that was learned. Waiting parties and the operator's settings stay.
PricingCode pricing_reset_learning(struct Pricing *pricing);

// Writes what the controller is doing.
PricingCode pricing_status(const struct Pricing *pricing, struct PricingStatus *status);

// Writes one queue's state, and what the policy knows of it.
PricingCode pricing_queue_status(const struct Pricing *pricing,
                                 size_t queue,
                                 struct PricingQueueStatus *status);

// Writes what the policy has found of one queue's parties.
PricingCode pricing_habits(const struct Pricing *pricing,
                           size_t queue,
                           struct PricingHabits *habits);

// Writes what the policy plans for one link.
PricingCode pricing_link_status(const struct Pricing *pricing,
                                size_t link,
                                struct PricingLinkStatus *status);

// Writes a snapshot to `buffer`, and its size to `written`. If the buffer is too short, `written`
// gets the size needed.
PricingCode pricing_save(const struct Pricing *pricing,
                         uint8_t *buffer,
                         size_t bytes,
                         size_t *written);

// Goes on from a snapshot of the same market and policy. Bytes after its end are ignored.
PricingCode pricing_restore(struct Pricing *pricing, const uint8_t *snapshot, size_t bytes);

// As `pricing_restore`, but the controller keeps its own caps, holding cost and aim.
PricingCode pricing_restore_keeping_settings(struct Pricing *pricing,
                                             const uint8_t *snapshot,
                                             size_t bytes);

// Draws the policy's coins from this seed from now on, and forgets nothing.
PricingCode pricing_reseed(struct Pricing *pricing, uint64_t seed);

// A code in words. The text is static, and never null.
const char *pricing_message(int32_t code);

// Sets up the adaptive policy in `memory`, which is as large as `pricing_sizes` says.
// A queue unserved for `patience` slots comes first on its links; 0 is the default.
PricingCode pricing_create_adaptive(void *memory,
                                    size_t bytes,
                                    const struct PricingMarket *market,
                                    uint32_t patience,
                                    struct Pricing **created);

// The same, with rails and a match value. `terms` may be null.
PricingCode pricing_create_adaptive_with(void *memory,
                                         size_t bytes,
                                         const struct PricingMarket *market,
                                         const struct PricingTerms *terms,
                                         uint32_t patience,
                                         struct Pricing **created);

// Sets up the paper's probabilistic policy, with its experiments' constants. A `gamma` of 0 is 1/6.
PricingCode pricing_create_probabilistic(void *memory,
                                         size_t bytes,
                                         const struct PricingMarket *market,
                                         float gamma,
                                         struct Pricing **created);

// The same, with a match value. Rails are refused. `terms` may be null.
PricingCode pricing_create_probabilistic_with(void *memory,
                                              size_t bytes,
                                              const struct PricingMarket *market,
                                              const struct PricingTerms *terms,
                                              float gamma,
                                              struct Pricing **created);

// Sets up the threshold policy, likewise.
PricingCode pricing_create_threshold(void *memory,
                                     size_t bytes,
                                     const struct PricingMarket *market,
                                     float gamma,
                                     struct Pricing **created);

// The same, with a match value. Rails are refused. `terms` may be null.
PricingCode pricing_create_threshold_with(void *memory,
                                          size_t bytes,
                                          const struct PricingMarket *market,
                                          const struct PricingTerms *terms,
                                          float gamma,
                                          struct Pricing **created);

// As `pricing_create_adaptive_with`, and carries over from a snapshot of another market what was
// learned of each queue that remains, who was waiting there, and the operator's settings.
// `origins` gives each queue's place among the old customers or the old servers, or `PRICING_NEW_QUEUE`.
PricingCode pricing_carry_over(void *memory,
                               size_t bytes,
                               const struct PricingMarket *market,
                               const struct PricingTerms *terms,
                               uint32_t patience,
                               const uint8_t *snapshot,
                               size_t snapshot_bytes,
                               const int32_t *origins,
                               size_t queues,
                               struct Pricing **created);

// The one of the three sizes above that holds this market. 0 if the market is too large.
size_t pricing_bytes(size_t queues, size_t links);

// Writes the bytes that this library needs, with all of its features, for a controller of this
// market and for its snapshot. They may differ from release to release.
PricingCode pricing_sizes(size_t queues,
                          size_t links,
                          size_t *memory_bytes,
                          size_t *snapshot_bytes);

// Makes the adaptive policy hold this mean of fare less pay, and serve as many trips as it can.
PricingCode pricing_aim_at_margin(struct Pricing *pricing, float margin);

// The same, with the margin as a share of the fares, from 0 to under 1.
PricingCode pricing_aim_at_commission(struct Pricing *pricing, float share);

// Makes it try margins within a range, each for `trial` slots, and move to the one that earns most.
PricingCode pricing_aim_at_best_margin(struct Pricing *pricing,
                                       float lowest,
                                       float highest,
                                       uint32_t trial);

// Goes back to the default, which earns what it can from the answer of minutes.
PricingCode pricing_aim_at_profit(struct Pricing *pricing);

// Writes the aim, and how the policy is faring with it.
PricingCode pricing_margin(const struct Pricing *pricing, struct PricingMargin *margin);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PRICING_H */
