// Every call that main.c leaves out, and every kind of bad argument.
#include <assert.h>
#include <fenv.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "pricing.h"

// Which release's header this is compiled against, counted from 1.
#ifndef RELEASE
#define RELEASE 5
#endif

#define GIVES(code, call) assert((call) == PRICING_CODE_##code)

static PricingQueue side[64];
static PricingLink links[64];

static PricingMarket pairs(size_t count) {
  for (uint32_t place = 0; place < 64; place++) {
    side[place] = (PricingQueue){.lowest = 0, .highest = 2, .start_price = 1, .has_start_price = true};
    links[place] = (PricingLink){place, place};
  }
  return (PricingMarket){side, count, side, count, links, count, .holding_cost = 0.01f};
}

static void creating(void) {
  // Each size gets exactly its bytes from the heap, so that valgrind sees any overrun.
  for (size_t count = 4; count <= 64; count *= 4) {
    PricingMarket market = pairs(count);
    size_t bytes = pricing_bytes(2 * count, count);
    char *memory = malloc(bytes);
    Pricing *pricing;
    GIVES(NULL_POINTER, pricing_create_adaptive(NULL, bytes, &market, 0, &pricing));
    GIVES(NULL_POINTER, pricing_create_adaptive(memory, bytes, NULL, 0, &pricing));
    GIVES(NULL_POINTER, pricing_create_adaptive(memory, bytes, &market, 0, NULL));
    GIVES(MISALIGNED, pricing_create_adaptive(memory + 4, bytes, &market, 0, &pricing));
    GIVES(SHORT_BUFFER, pricing_create_adaptive(memory, bytes / 2, &market, 0, &pricing));
    GIVES(SETTING, pricing_create_threshold(memory, bytes, &market, NAN, &pricing));
    market.has_counts = true;
    GIVES(OK, pricing_create_adaptive(memory, bytes, &market, 0, &pricing));
    GIVES(NOT_SINGLE, pricing_create_probabilistic(memory, bytes, &market, 0, &pricing));
    GIVES(OK, pricing_skip(pricing, 1));
    market.links = NULL;
    GIVES(NULL_POINTER, pricing_create_adaptive(memory, bytes, &market, 0, &pricing));
    market.server_count = SIZE_MAX;
    GIVES(TOO_LARGE, pricing_create_adaptive(memory, bytes, &market, 0, &pricing));
    free(memory);
  }
}

static void slots(Pricing *pricing) {
  PricingQuote quotes[2];
  uint32_t arrivals[3] = {1, 1}, matched[1];
  uint64_t arrived_closed;
  GIVES(NULL_POINTER, pricing_poll(NULL, quotes, 2));
  GIVES(NULL_POINTER, pricing_poll(pricing, NULL, 2));
  GIVES(WRONG_LENGTH, pricing_poll(pricing, quotes, 1));
  GIVES(WRONG_LENGTH, pricing_step(pricing, arrivals, 3, matched, 1, NULL));
  GIVES(WRONG_LENGTH, pricing_step(pricing, arrivals, 2, matched, 0, NULL));
  GIVES(NULL_POINTER, pricing_step(pricing, arrivals, 2, NULL, 1, NULL));
  GIVES(MISALIGNED, pricing_step(pricing, (void *)((char *)arrivals + 1), 2, matched, 1, NULL));
  GIVES(NOT_SINGLE, pricing_step(pricing, (uint32_t[]){2, 0}, 2, matched, 1, NULL));
  GIVES(WRONG_LENGTH, pricing_observe(pricing, arrivals, arrivals, SIZE_MAX));

  GIVES(OK, pricing_pin(pricing, 0, 1.25f));
  GIVES(OK, pricing_close(pricing, 1));
  GIVES(OK, pricing_poll(pricing, quotes, 2));
  assert(quotes[0].price == 1.25f && !quotes[0].closed && quotes[1].closed);
  GIVES(OK, pricing_step(pricing, arrivals, 2, matched, 1, &arrived_closed));
  assert(matched[0] == 1 && arrived_closed == 1);
  GIVES(OK, pricing_release(pricing, 1));
  GIVES(OK, pricing_observe(pricing, arrivals, (uint32_t[]){0, 0}, 2));
}

static void operations(Pricing *pricing) {
  PricingStatus status;
  PricingQueueStatus queue;
  PricingLinkStatus link;
  GIVES(UNKNOWN_QUEUE, pricing_close(pricing, 2));
  GIVES(PRICE_OUT_OF_RANGE, pricing_pin(pricing, 0, NAN));
  GIVES(OVERFLOW, pricing_set_waiting(pricing, 1, UINT32_MAX));
  GIVES(OK, pricing_set_waiting(pricing, 1, 5));
  GIVES(NOT_WAITING, pricing_cancel(pricing, 1, 6));
  GIVES(OK, pricing_cancel(pricing, 1, 2));
  GIVES(OK, pricing_set_max_queue(pricing, 1, 3));
  GIVES(HOLDING_COST, pricing_set_holding_cost(pricing, -1));
  GIVES(OK, pricing_set_holding_cost(pricing, 0.5f));
  GIVES(OK, pricing_skip(pricing, 10));
  GIVES(OK, pricing_set_frozen(pricing, true));
  GIVES(OK, pricing_reset_learning(pricing));
  GIVES(OK, pricing_status(pricing, &status));
  assert(status.slot == 12 && status.frozen && status.holding_cost == 0.5f && status.arrived_closed == 1);
  GIVES(OK, pricing_queue_status(pricing, 1, &queue));
  assert(queue.waiting == 3 && queue.cap == 3 && queue.quote.closed && queue.estimate_price == 1);
  GIVES(OK, pricing_link_status(pricing, 0, &link));
  GIVES(UNKNOWN_LINK, pricing_link_status(pricing, 1, &link));
}

static void snapshots(Pricing *pricing) {
  uint8_t snapshot[PRICING_SMALL_BYTES];
  size_t bytes;
  GIVES(SHORT_BUFFER, pricing_save(pricing, snapshot, 10, &bytes));
  GIVES(OK, pricing_save(pricing, snapshot, bytes, &bytes));
  GIVES(TRUNCATED_SNAPSHOT, pricing_restore(pricing, snapshot, bytes - 1));
  GIVES(OK, pricing_restore(pricing, snapshot, bytes));
  snapshot[40] ^= 1;
  GIVES(CORRUPT_SNAPSHOT, pricing_restore(pricing, snapshot, bytes));
}

#if RELEASE >= 2
static void terms_and_carrying(void) {
  static _Alignas(PRICING_ALIGN) char memory[PRICING_SMALL_BYTES];
  uint8_t snapshot[PRICING_SMALL_BYTES];
  size_t bytes;
  Pricing *pricing;
  PricingMarket market = pairs(1);
  side[0].price_step = 0.01f;
  PricingRails rails[2] = {{.max_change = 0.001f}, {.always_open = true}};
  PricingTerms terms = {rails, 1, .hold = 3, .match_value = 0.5f};
  GIVES(WRONG_LENGTH, pricing_create_adaptive_with(memory, sizeof memory, &market, &terms, 0, &pricing));
  terms.rail_count = 2;
  GIVES(MAX_CHANGE, pricing_create_adaptive_with(memory, sizeof memory, &market, &terms, 0, &pricing));
  rails[0].max_change = 0.02f;
  GIVES(RAIL_UNSUPPORTED, pricing_create_threshold_with(memory, sizeof memory, &market, &terms, 0, &pricing));
  GIVES(MATCH_VALUE, pricing_create_probabilistic_with(memory, sizeof memory, &market, &(PricingTerms){.match_value = NAN}, 0, &pricing));
  GIVES(OK, pricing_create_adaptive_with(memory, sizeof memory, &market, &terms, 0, &pricing));

  int32_t cents[2], last = 100;
  uint32_t matched[1];
  for (int slot = 1; slot <= 30; slot++) {
    GIVES(OK, pricing_step(pricing, (uint32_t[]){1, 0}, 2, matched, 1, NULL));
    GIVES(OK, pricing_cancel(pricing, 0, slot % 2 == 0));
    GIVES(OK, pricing_poll_steps(pricing, cents, 2));
    assert(abs(cents[0] - last) <= (slot % 3 == 0 ? 2 : 0) || cents[0] == 200);
    last = cents[0] == 200 ? last : cents[0];
  }
  assert(last > 100);
  PricingHabits habits;
  GIVES(OK, pricing_habits(pricing, 0, &habits));
  assert(habits.price_elasticity < 0 && habits.giving_up > 0);

  GIVES(OK, pricing_reseed(pricing, 7));
  GIVES(OK, pricing_save(pricing, snapshot, sizeof snapshot, &bytes));
  GIVES(OK, pricing_set_holding_cost(pricing, 0.25f));
  GIVES(OK, pricing_restore_keeping_settings(pricing, snapshot, bytes));
  PricingStatus status;
  GIVES(OK, pricing_status(pricing, &status));
  assert(status.holding_cost == 0.25f);

  market = pairs(2);
  int32_t origins[4] = {PRICING_NEW_QUEUE, 0, 0, 1};
  GIVES(ORIGIN, pricing_carry_over(memory, sizeof memory, &market, NULL, 0, snapshot, bytes, origins, 4, &pricing));
  origins[3] = PRICING_NEW_QUEUE;
  GIVES(OK, pricing_carry_over(memory, sizeof memory, &market, NULL, 0, snapshot, bytes, origins, 4, &pricing));
  PricingQueueStatus queue;
  GIVES(OK, pricing_queue_status(pricing, 1, &queue));
  GIVES(OK, pricing_poll_steps(pricing, origins, 4));
  assert(queue.waiting == 15 && origins[0] == PRICING_NO_STEPS);
}
#endif

#if RELEASE >= 3
static void margins_and_reports(void) {
  static _Alignas(PRICING_ALIGN) char memory[PRICING_SMALL_BYTES];
  static uint8_t snapshot[PRICING_SMALL_BYTES];
  PricingMarket market = pairs(1);
  Pricing *pricing;
  size_t memory_bytes, bytes;
  uint32_t matched[1];
  GIVES(TOO_LARGE, pricing_sizes(129, 1, &memory_bytes, &bytes));
  GIVES(OK, pricing_sizes(2, 1, &memory_bytes, &bytes));
  assert(memory_bytes <= sizeof memory && bytes <= sizeof snapshot);
  GIVES(OK, pricing_create_threshold(memory, sizeof memory, &market, 0, &pricing));
  GIVES(AIM_UNSUPPORTED, pricing_aim_at_margin(pricing, 1));
  GIVES(OK, pricing_aim_at_profit(pricing));

  GIVES(OK, pricing_create_adaptive(memory, sizeof memory, &market, 0, &pricing));
  GIVES(SETTING, pricing_aim_at_commission(pricing, 1));
  GIVES(SETTING, pricing_aim_at_best_margin(pricing, 1, 2, 0));
  GIVES(OK, pricing_aim_at_margin(pricing, 0.5f));
  GIVES(POSTED_PRICE, pricing_posted(pricing, 0, 1e30f));
  GIVES(OK, pricing_returned(pricing, 1, 1));
  GIVES(TOO_MANY_RETURNS, pricing_step(pricing, (uint32_t[]){1, 0}, 2, matched, 1, NULL));
  for (int slot = 0; slot < 20; slot++) {
    GIVES(OK, pricing_posted(pricing, 0, 1.5f));
    GIVES(OK, pricing_posted(pricing, 1, 0.25f));
    GIVES(OK, pricing_step(pricing, (uint32_t[]){1, 1}, 2, matched, 1, NULL));
  }
  PricingMargin margin;
  GIVES(OK, pricing_margin(pricing, &margin));
  assert(margin.aim == PRICING_AIM_MARGIN && margin.aimed == 0.5f && margin.has_earned && margin.earned == 1.25f);

  GIVES(REPEATED_ID, pricing_set_ids(pricing, (uint32_t[]){7, 7}, 2));
  GIVES(OK, pricing_set_ids(pricing, (uint32_t[]){7, 8}, 2));
  GIVES(OK, pricing_save(pricing, snapshot, sizeof snapshot, &bytes));
  GIVES(OK, pricing_set_ids(pricing, (uint32_t[]){8, 7}, 2));
  GIVES(QUEUE_MOVED, pricing_restore(pricing, snapshot, bytes));
}

static void the_hosts_rounding_is_neither_used_nor_lost(void) {
  static _Alignas(PRICING_ALIGN) char memory[PRICING_SMALL_BYTES];
  static uint8_t snapshots[2][PRICING_SMALL_BYTES];
  PricingMarket market = pairs(1);
  for (int pass = 0; pass < 2; pass++) {
    Pricing *pricing;
    size_t bytes;
    uint32_t matched[1];
    fesetround(pass ? FE_UPWARD : FE_TONEAREST);
    GIVES(OK, pricing_create_adaptive(memory, sizeof memory, &market, 0, &pricing));
    for (uint32_t slot = 0; slot < 500; slot++)
      GIVES(OK, pricing_step(pricing, (uint32_t[]){slot % 2, slot % 3 == 0}, 2, matched, 1, NULL));
    GIVES(OK, pricing_save(pricing, snapshots[pass], sizeof snapshots[pass], &bytes));
  }
  assert(fegetround() == FE_UPWARD && memcmp(snapshots[0], snapshots[1], sizeof snapshots[0]) == 0);
  fesetround(FE_TONEAREST);
}
#endif

#if RELEASE >= 4
static void settings_of_any_size(void) {
  PricingMarket market = pairs(1);
  size_t bytes, snapshot_bytes;
  GIVES(OK, pricing_sizes(2, 1, &bytes, &snapshot_bytes));
  char *memory = malloc(bytes);
  Pricing *pricing;
  GIVES(SHORT_BUFFER, pricing_create(memory, bytes - 1, &market, NULL, &pricing));
  GIVES(OK, pricing_create(memory, bytes, &market, NULL, &pricing));

  struct { PricingSettings now; uint64_t later; } grown = {{.policy = PRICING_THRESHOLD, .hold = 5}, 0};
  GIVES(SETTINGS_SIZE, pricing_create(memory, bytes, &market, &grown.now, &pricing));
  grown.now.size = sizeof grown;
  GIVES(RAIL_UNSUPPORTED, pricing_create(memory, bytes, &market, &grown.now, &pricing));
  grown.later = 1;
  GIVES(SETTINGS_SIZE, pricing_create(memory, bytes, &market, &grown.now, &pricing));
  grown.later = 0;
  const size_t impossible[] = {8, 12, 13, offsetof(PricingSettings, hold) + 1, 4100, SIZE_MAX};
  for (size_t place = 0; place < sizeof impossible / sizeof *impossible; place++) {
    grown.now.size = impossible[place];
    GIVES(SETTINGS_SIZE, pricing_create(memory, bytes, &market, &grown.now, &pricing));
  }
  // A program that knew no hold would have ended its settings here.
  grown.now.size = offsetof(PricingSettings, hold);
  GIVES(OK, pricing_create(memory, bytes, &market, &grown.now, &pricing));
  GIVES(AIM_UNSUPPORTED, pricing_aim_at_margin(pricing, 1));
  free(memory);
}

static void books_and_reasons(void) {
  static _Alignas(PRICING_ALIGN) char memory[PRICING_SMALL_BYTES];
  PricingMarket market = pairs(1);
  Pricing *pricing;
  GIVES(OK, pricing_create(memory, sizeof memory, &market, NULL, &pricing));
  GIVES(TRIPS, pricing_served(pricing, 1, 1, NAN, 1, 0));
  GIVES(TRIPS, pricing_served(pricing, 0, 1, 2, 1, 0));
  for (int slot = 0; slot < 20; slot++) {
    GIVES(OK, pricing_served(pricing, 1, 2, 3, 1, 8));
    GIVES(OK, pricing_observe(pricing, (uint32_t[]){1, 1}, (uint32_t[]){0, 0}, 2));
  }
  PricingBooks books;
  GIVES(OK, pricing_books(pricing, &books));
  assert(books.has_served && books.fare == 1.5f && books.pay == 0.5f && books.slots_since == 1);

  float amounts[PRICING_PARTS];
  PricingQuote quotes[2];
  GIVES(OK, pricing_pin(pricing, 1, 1.75f));
  GIVES(OK, pricing_poll(pricing, quotes, 2));
  GIVES(OK, pricing_explain(pricing, 1, amounts, PRICING_PARTS));
  assert(amounts[PRICING_PART_TODAY] == 1 && amounts[PRICING_PART_RESERVE] > 0 && amounts[PRICING_PART_OPERATOR] != 0);
  GIVES(OK, pricing_explain(pricing, 1, amounts, 2));
  assert(fabsf(amounts[0] + amounts[1] - quotes[1].price) < 1e-5f);
}
#endif

#if RELEASE >= 5
static void a_day_and_alarms(void) {
  static _Alignas(PRICING_ALIGN) char memory[PRICING_SMALL_BYTES];
  PricingMarket market = pairs(1);
  market.has_counts = true;
  Pricing *pricing;
  PricingSettings settings = {.size = sizeof settings, .period = 48, .spare = 1};
  GIVES(SETTINGS_SIZE, pricing_create(memory, sizeof memory, &market, &settings, &pricing));
  settings.spare = 0;
  GIVES(OK, pricing_create(memory, sizeof memory, &market, &settings, &pricing));
  GIVES(OK, pricing_aim_at_margin(pricing, 0.5f));
  // Riders wait in the first half of each day, and drivers in the second.
  for (uint32_t slot = 0; slot < 48 * 20 + 12; slot++) {
    uint32_t riders = slot % 48 < 24 ? 5 : 0;
    GIVES(OK, pricing_observe(pricing, (uint32_t[]){1, 1}, (uint32_t[]){riders, 5 - riders}, 2));
  }
  float amounts[PRICING_PARTS];
  uint32_t alarms = 1;
  GIVES(OK, pricing_explain(pricing, 1, amounts, PRICING_PARTS));
  GIVES(OK, pricing_alarms(pricing, &alarms));
  assert(amounts[PRICING_PART_DAY] > 0.1f && alarms == 0);

  GIVES(OK, pricing_served(pricing, 1, 1, 1e6f, 1, 0));
  GIVES(OK, pricing_aim_at_margin(pricing, 100));
  GIVES(OK, pricing_alarms(pricing, &alarms));
  assert(alarms == (PRICING_ALARM_BOOKS_DOUBTFUL | PRICING_ALARM_AIM_OUT_OF_REACH));
  GIVES(NULL_POINTER, pricing_alarms(pricing, NULL));
}

static uint32_t alarms_of(const PricingMarket *market, const PricingSettings *settings) {
  static _Alignas(PRICING_ALIGN) char memory[PRICING_SMALL_BYTES];
  Pricing *pricing;
  uint32_t alarms;
  GIVES(OK, pricing_create(memory, sizeof memory, market, settings, &pricing));
  GIVES(OK, pricing_alarms(pricing, &alarms));
  return alarms;
}

static void what_is_ignored_raises_an_alarm(void) {
  PricingMarket market = pairs(1);
  PricingSettings settings = {.size = sizeof settings, .rails = (PricingRails[2]){{.max_change = 1}}};
  assert(alarms_of(&market, &settings) == PRICING_ALARM_SETTING_IGNORED);
  settings.rail_count = 2;
  assert(alarms_of(&market, &settings) == 0);
  side[0].has_start_price = false;
  assert(alarms_of(&market, NULL) == PRICING_ALARM_SETTING_IGNORED);
}

static void a_contract_a_limit_and_an_event(void) {
  static _Alignas(PRICING_ALIGN) char memory[PRICING_SMALL_BYTES];
  PricingMarket market = pairs(1);
  Pricing *pricing;
  PricingQuote quotes[2];
  PricingMargin margin;
  float amounts[PRICING_PARTS];
  uint64_t ticket;
  GIVES(OK, pricing_create(memory, sizeof memory, &market, &(PricingSettings){sizeof(PricingSettings), .period = 168}, &pricing));
  GIVES(SETTING, pricing_set_time(pricing, 168));
  GIVES(OK, pricing_set_time(pricing, 100));
  GIVES(OK, pricing_aim_at_fixed_commission(pricing, 0.25f));
  GIVES(OK, pricing_margin(pricing, &margin));
  assert(margin.aim == PRICING_AIM_FIXED_COMMISSION && margin.aimed == 0.25f);

  GIVES(OK, pricing_expect(pricing, 0, 3, 0, 60, &ticket));
  GIVES(NARROWED_RANGE, pricing_set_range(pricing, 0, 0, 3));
  GIVES(OK, pricing_set_range(pricing, 0, 0, 1.25f));
  GIVES(OK, pricing_poll(pricing, quotes, 2));
  GIVES(OK, pricing_explain(pricing, 0, amounts, PRICING_PARTS));
  assert(quotes[0].price == 1.25f && quotes[1].price == 0.75f * 1.25f);
  assert(amounts[PRICING_PART_EVENT] > 0.25f && amounts[PRICING_PART_LIMIT] < 0);

  for (uint32_t lasts = 1; lasts <= 3; lasts++) GIVES(OK, pricing_expect(pricing, 1, 2, 500, lasts, NULL));
  GIVES(TOO_MANY_EVENTS, pricing_expect(pricing, 1, 2, 500, 4, NULL));
  GIVES(OK, pricing_withdraw(pricing, 0, ticket));
  GIVES(NOT_EXPECTED, pricing_withdraw(pricing, 0, ticket));
}

static void *refuse(void *market) {
  _Alignas(PRICING_ALIGN) char memory[64];
  Pricing *pricing;
  GIVES(SHORT_BUFFER, pricing_create(memory, sizeof memory, market, NULL, &pricing));
  return NULL;
}

// Too little memory is refused before a large market's stack is needed.
static void refuse_on_a_small_stack(PricingMarket *market) {
  pthread_t thread;
  pthread_attr_t small;
  assert(pthread_attr_init(&small) == 0 && pthread_attr_setstacksize(&small, 128 * 1024) == 0);
  assert(pthread_create(&thread, &small, refuse, market) == 0 && pthread_join(thread, NULL) == 0);
  pthread_attr_destroy(&small);
}

// Plays a slot under a margin on a ring of zones, and saves it, within so many bytes each.
static void a_ring(size_t zones, size_t reach, size_t bytes, size_t snapshot_bytes) {
  static PricingQueue queues[512];
  static PricingLink ring[4096];
  static uint32_t arrivals[1024], matched[4096];
  for (size_t link = 0; link < zones * reach; link++) {
    size_t zone = link / reach;
    queues[zone] = (PricingQueue){.highest = 2};
    ring[link] = (PricingLink){(uint32_t)zone, (uint32_t)((zone + link % reach) % zones)};
    arrivals[zone] = arrivals[zones + zone] = 1;
  }
  PricingMarket market = {queues, zones, queues, zones, ring, zones * reach, .has_counts = true};
  void *memory = malloc(bytes), *snapshot = malloc(snapshot_bytes);
  Pricing *pricing;
  refuse_on_a_small_stack(&market);
  GIVES(OK, pricing_create(memory, bytes, &market, NULL, &pricing));
  GIVES(OK, pricing_aim_at_margin(pricing, 0.5f));
  GIVES(OK, pricing_step(pricing, arrivals, 2 * zones, matched, zones * reach, NULL));
  GIVES(OK, pricing_save(pricing, snapshot, snapshot_bytes, &snapshot_bytes));
  GIVES(OK, pricing_restore(pricing, snapshot, snapshot_bytes));
  free(memory);
  free(snapshot);
}

static void every_size(void) {
  a_ring(4, 4, PRICING_SMALL_BYTES, PRICING_SMALL_BYTES);
  a_ring(16, 8, PRICING_MEDIUM_BYTES, PRICING_MEDIUM_BYTES);
  a_ring(64, 8, PRICING_LARGE_BYTES, PRICING_LARGE_BYTES);
  size_t bytes, snapshot_bytes;
  GIVES(TOO_LARGE, pricing_sizes(1025, 4096, &bytes, &snapshot_bytes));
  GIVES(OK, pricing_sizes(1024, 4096, &bytes, &snapshot_bytes));
  assert(pricing_bytes(1024, 4096) == 0);
  a_ring(512, 8, bytes, snapshot_bytes);
}
#endif

int main(void) {
  static _Alignas(PRICING_ALIGN) char memory[PRICING_SMALL_BYTES];
  PricingMarket market = pairs(1);
  Pricing *pricing;
  GIVES(BAD_HANDLE, pricing_skip((void *)memory, 1));
  GIVES(OK, pricing_create_adaptive(memory, sizeof memory, &market, 0, &pricing));
  creating();
  slots(pricing);
  operations(pricing);
  snapshots(pricing);
#if RELEASE >= 2
  terms_and_carrying();
#endif
#if RELEASE >= 3
  margins_and_reports();
  the_hosts_rounding_is_neither_used_nor_lost();
#endif
#if RELEASE >= 4
  settings_of_any_size();
  books_and_reasons();
  assert(strstr(pricing_message(PRICING_CODE_SETTINGS_SIZE), "size"));
#endif
#if RELEASE >= 5
  a_day_and_alarms();
  what_is_ignored_raises_an_alarm();
  a_contract_a_limit_and_an_event();
  every_size();
#endif
  assert(strcmp(pricing_message(PRICING_CODE_NULL_POINTER), "a pointer is null") == 0);
  assert(strcmp(pricing_message(-1), "unknown code") == 0);
}
