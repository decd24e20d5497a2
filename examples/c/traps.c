// No call raises an invalid-operation, divide-by-zero or overflow exception, on random markets
// with hostile arrivals, operations and arguments.
#define _GNU_SOURCE
#include <fenv.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "pricing.h"

enum { MARKETS = 400, SLOTS = 3000, MOST = 5 };

static uint64_t dice = 1;
static unsigned market_number, slot;

static uint32_t under(uint32_t end) {
  dice = dice * 6364136223846793005u + 1442695040888963407u;
  return (uint32_t)((dice >> 32) * end >> 32);
}

static float unit(void) { return (float)under(1u << 20) / (float)(1u << 20); }

static float power_of_ten(int least, int most) {
  return powf(10, (float)(least + (int)under((uint32_t)(most - least + 1))));
}

static float odd_number(void) {
  const float odd[] = {NAN, INFINITY, -INFINITY, 3e38f, -3e38f, 1e-44f, 0, -1, 1e12f};
  return odd[under(sizeof odd / sizeof *odd)];
}

static PricingCode watched(PricingCode code, const char *call) {
  if (fetestexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW)) {
    fprintf(stderr, "error: %s raised an exception in market %u, slot %u\n", call, market_number, slot);
    exit(1);
  }
  return code;
}
#define CALL(call) watched(call, #call)

typedef struct {
  PricingQueue queues[2 * MOST];
  PricingRails rails[2 * MOST];
  PricingLink links[MOST * MOST];
  PricingMarket market;
  PricingTerms terms;
  size_t count;
} Description;

static void draw(Description *it, bool has_rails) {
  uint32_t customers = 1 + under(MOST), servers = 1 + under(MOST), links = 0;
  float money = power_of_ten(-7, 10);
  bool is_mixed = under(4) == 0;
  it->count = customers + servers;
  for (size_t queue = 0; queue < it->count; queue++) {
    float width = is_mixed ? power_of_ten(-8, 10) : money * (0.5f + unit());
    float lowest = width * (under(4) ? unit() : 50 * unit() - 10);
    it->queues[queue] = (PricingQueue){lowest, lowest + width, under(3) ? 0 : width / 50, under(4) ? 0 : 1 + under(9),
                                       lowest + width * (under(4) ? unit() : 0), under(2) == 0};
    it->rails[queue] = (PricingRails){under(3) ? 0 : width / 20, under(3) == 0};
  }
  for (uint32_t customer = 0; customer < customers; customer++)
    for (uint32_t server = 0; server < servers; server++)
      if (customer == 0 || server == 0 || under(2)) it->links[links++] = (PricingLink){customer, server};
  it->market = (PricingMarket){it->queues, customers, it->queues + customers, servers, it->links, links,
                               dice, under(4) ? money * power_of_ten(-6, 1) : 0, false};
  it->terms = (PricingTerms){it->rails, has_rails ? it->count : 0, has_rails ? under(6) : 0,
                             under(3) ? 0 : power_of_ten(-8, 11) * (unit() - 0.3f)};
}

static void operate(Pricing *pricing, const Description *it) {
  static uint8_t snapshot[PRICING_MEDIUM_BYTES];
  size_t queue = under((uint32_t)it->count), bytes;
  PricingQueueStatus queue_status;
  PricingLinkStatus link_status;
  PricingHabits habits;
  PricingStatus status;
  PricingMargin margin;
  switch (under(16)) {
    case 8: CALL(pricing_aim_at_margin(pricing, under(2) ? odd_number() : unit() * it->queues[0].highest)); break;
    case 9: CALL(pricing_aim_at_commission(pricing, under(4) ? unit() : odd_number())); break;
    case 10: CALL(pricing_aim_at_best_margin(pricing, odd_number(), fabsf(it->queues[0].highest), under(90))); break;
    case 11: CALL(pricing_aim_at_profit(pricing)); break;
    case 0: CALL(pricing_pin(pricing, queue, under(2) ? odd_number() : it->queues[queue].start_price)); break;
    case 1: CALL(pricing_close(pricing, queue)); break;
    case 2: CALL(pricing_set_waiting(pricing, queue, under(2) ? 0 : under(1u << 31))); break;
    case 3: CALL(pricing_skip(pricing, (uint64_t)1 << under(50))); break;
    case 4: CALL(pricing_set_holding_cost(pricing, under(4) ? it->market.holding_cost : odd_number())); break;
    case 5: CALL(pricing_set_max_queue(pricing, queue, under(2) ? under(5) : UINT32_MAX - 1)); break;
    case 6: CALL(pricing_set_frozen(pricing, under(4) == 0)); break;
    case 7:
      CALL(pricing_save(pricing, snapshot, sizeof snapshot, &bytes));
      if (CALL(pricing_restore(pricing, snapshot, bytes)) != PRICING_CODE_OK) abort();
      break;
    default: CALL(pricing_release(pricing, queue));
  }
  CALL(pricing_status(pricing, &status));
  CALL(pricing_margin(pricing, &margin));
  CALL(pricing_queue_status(pricing, queue, &queue_status));
  CALL(pricing_habits(pricing, queue, &habits));
  CALL(pricing_link_status(pricing, 0, &link_status));
}

static void play(Pricing *pricing, const Description *it) {
  uint32_t arrivals[2 * MOST], matched[MOST * MOST], volumes[2 * MOST];
  int32_t steps[2 * MOST];
  PricingQuote quotes[2 * MOST];
  for (slot = 0; slot < SLOTS; slot++) {
    CALL(pricing_poll(pricing, quotes, it->count));
    CALL(pricing_poll_steps(pricing, steps, it->count));
    for (size_t queue = 0; queue < it->count; queue++) {
      if (slot % 1000 == 0) volumes[queue] = under(4) == 0 ? 1 : it->market.has_counts ? 2u << under(26) : 2;
      arrivals[queue] = quotes[queue].closed && under(50) ? 0 : under(volumes[queue]);
      if (slot % 1000 > 700) CALL(pricing_returned(pricing, queue, under(2) ? arrivals[queue] : arrivals[queue] / 2));
      if (slot % 500 < 40) CALL(pricing_posted(pricing, queue, under(4) ? it->queues[queue].start_price : odd_number()));
      if (under(8) == 0) CALL(pricing_cancel(pricing, queue, under(volumes[queue])));
    }
    CALL(pricing_step(pricing, arrivals, it->count, matched, it->market.link_count, NULL));
    if (under(100) == 0) operate(pricing, it);
  }
}

// Each of these is refused, or is odd and allowed.
static void create_oddly(Description it) {
  static _Alignas(PRICING_ALIGN) char memory[PRICING_MEDIUM_BYTES];
  Pricing *pricing;
  float gamma = 0;
  float *fields[] = {&it.queues[0].lowest, &it.queues[0].highest, &it.queues[0].price_step, &it.queues[0].start_price,
                     &it.rails[0].max_change, &it.market.holding_cost, &it.terms.match_value, &gamma};
  it.market.customers = it.queues;
  it.terms.rails = it.rails;
  *fields[under(8)] = odd_number();
  CALL(pricing_create_adaptive_with(memory, sizeof memory, &it.market, &it.terms, 0, &pricing));
  CALL(pricing_create_probabilistic(memory, sizeof memory, &it.market, gamma, &pricing));
}

int main(int count, char **words) {
  static _Alignas(PRICING_ALIGN) char memory[PRICING_MEDIUM_BYTES];
  static uint8_t snapshot[PRICING_MEDIUM_BYTES];
  unsigned markets = count > 1 ? (unsigned)atoi(words[1]) : MARKETS;
  Description it;
  Pricing *pricing;
#ifdef __GLIBC__
  feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
#endif
  for (market_number = 0; market_number < markets; market_number++) {
    bool is_adaptive = market_number % 4 != 0;
    draw(&it, is_adaptive && under(2));
    for (int tries = 0; tries < 8; tries++) create_oddly(it);
    it.market.has_counts = is_adaptive && under(3);
    PricingCode code = is_adaptive ? CALL(pricing_create_adaptive_with(memory, sizeof memory, &it.market, &it.terms, 0, &pricing))
                       : under(2)  ? CALL(pricing_create_threshold_with(memory, sizeof memory, &it.market, &it.terms, 0, &pricing))
                                   : CALL(pricing_create_probabilistic_with(memory, sizeof memory, &it.market, &it.terms, 0, &pricing));
    if (code != PRICING_CODE_OK) return fprintf(stderr, "error: %s\n", pricing_message(code)), 1;
    play(pricing, &it);
    if (!is_adaptive) continue;

    size_t bytes;
    int32_t origins[2 * MOST];
    CALL(pricing_save(pricing, snapshot, sizeof snapshot, &bytes));
    draw(&it, true);
    for (size_t queue = 0; queue < it.count; queue++)
      origins[queue] = queue == 0 || queue == it.market.customer_count ? 0 : PRICING_NEW_QUEUE;
    code = CALL(pricing_carry_over(memory, sizeof memory, &it.market, &it.terms, 0, snapshot, bytes, origins, it.count, &pricing));
    if (code != PRICING_CODE_OK) return fprintf(stderr, "error: %s\n", pricing_message(code)), 1;
    play(pricing, &it);
  }
}
